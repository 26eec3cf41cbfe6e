namespace Phalanx.Analysis.Certificates;

/// <summary>The extremes of one follower's run from some time on, all under one policy and its value V.</summary>
internal sealed class ValueExtremes(int states)
{
    public double From { get; private set; }

    public long Steps { get; private set; }

    /// <summary>The largest ΔV/h + κ₁‖χ‖^2α + κ₂‖χ‖^2β: the least Δ with which every step obeys the decay inequality.</summary>
    public double Excess { get; private set; }

    /// <summary>The largest V.</summary>
    public double Level { get; private set; }

    /// <summary>The largest V/‖χ‖².</summary>
    public double Upper { get; private set; }

    /// <summary>The smallest V/‖χ‖² outside the terminal ball.</summary>
    public double Lower { get; private set; }

    /// <summary>Per component, the largest part of χ̇ that is neither the follower's model nor its own command.</summary>
    public double[] Forcing { get; } = new double[states];

    public void Restart(double time)
    {
        From = time;
        Steps = 0;
        Excess = 0;
        Level = 0;
        Upper = 0;
        Lower = double.PositiveInfinity;
        Array.Clear(Forcing);
    }

    public void AddPoint(double value, double square, bool isTerminal)
    {
        Level = Math.Max(Level, value);
        Upper = square > 1e-200 ? Math.Max(Upper, value / square) : Upper;
        Lower = isTerminal ? Lower : Math.Min(Lower, value / square);
    }

    public void AddStep(double excess, ReadOnlySpan<double> forcing)
    {
        Steps++;
        Excess = Math.Max(Excess, excess);
        for (int j = 0; j < forcing.Length; j++)
        {
            Forcing[j] = Math.Max(Forcing[j], Math.Abs(forcing[j]));
        }
    }
}
