namespace Phalanx.Numerics;

/// <summary>
/// A <see cref="Numerics.Latency"/> under commands that are held for a period, discretised exactly. Its states are v and the commands on
/// their way. With a delay of d periods and a fraction, v⁺ = Decay·v + Older·u[k - d - 1] + Newer·u[k - d].
/// </summary>
internal readonly record struct SampledLatency
{
    public SampledLatency(Latency latency, double period)
    {
        Latency = latency;
        Period = period;
        WholeSteps = (int)Math.Min(latency.Delay / period, int.MaxValue);
        Fraction = Math.Min((latency.Delay / period) - WholeSteps, 1);
        Decay = latency.Respond(acting: 1, command: 0, slope: 0, period);
        Newer = latency.Respond(acting: 0, command: 1, slope: 0, (1 - Fraction) * period);
    }

    public Latency Latency { get; }

    public double Period { get; }

    /// <summary>d.</summary>
    public int WholeSteps { get; }

    /// <summary>The first part of a period, in which the older command still acts.</summary>
    public double Fraction { get; }

    public double Decay { get; }

    public double Newer { get; }

    public double Older => 1 - Decay - Newer;

    /// <summary>Carries v through a period, and returns its mean there.</summary>
    public double Advance(ref double acting, double older, double newer)
    {
        double before = acting;
        acting = (Decay * before) + (Older * older) + (Newer * newer);
        return Latency.Integral(newer + (Fraction * (older - newer)), (acting - before) / Period);
    }
}
