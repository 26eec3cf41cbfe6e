using Phalanx.Numerics;
using Phalanx.Sensing;

namespace Phalanx.Identification;

/// <summary>
/// How far each component of χ has been seen to reach. Every length in the controller is measured against this, which is why
/// units do not matter.
/// </summary>
internal sealed class OperatingRegion(int states)
{
    /// <summary>Inside this share of the region, disturbances and noise drown what χ says about the dynamics.</summary>
    public const double TerminalRadius = 0.03;

    /// <summary>Standard deviations of one agent's noise that χ/κ, which holds its neighbours' too, seldom exceeds.</summary>
    private const double NoiseDeviations = 6;
    private readonly double[] _peak = new double[states];
    private readonly double[] _last = [.. Enumerable.Repeat(double.NaN, states)];
    private readonly double[] _beforeLast = [.. Enumerable.Repeat(double.NaN, states)];

    /// <summary>The half-axes; always above 0.</summary>
    public double[] Extent { get; } = [.. Enumerable.Repeat(1.0, states)];

    public double[] Farthest { get; } = new double[states];

    /// <summary>Takes in a measured χ. Only what is reached three times in a row counts, so one false sample does not.</summary>
    public void Observe(ReadOnlySpan<double> chi)
    {
        Span<double> lasting = stackalloc double[states];
        for (int j = 0; j < states; j++)
        {
            lasting[j] = double.MinMagnitudeNumber(chi[j], double.MinMagnitudeNumber(_last[j], _beforeLast[j]));
            (_beforeLast[j], _last[j]) = (_last[j], chi[j]);
        }

        Include(lasting);
    }

    public void Include(ReadOnlySpan<double> chi)
    {
        bool grew = false;
        for (int j = 0; j < states; j++)
        {
            grew |= Math.Abs(chi[j]) > _peak[j];
            _peak[j] = Math.Max(_peak[j], Math.Abs(chi[j]));
        }

        if (!grew)
        {
            return;
        }

        // A component that has never moved has no scale of its own yet.
        double largest = Dense.MaxAbs(_peak);
        for (int j = 0; j < states; j++)
        {
            Extent[j] = _peak[j] > 1e-12 * largest ? _peak[j] : 1e-3 * largest;
        }

        if (Radius(chi) > Radius(Farthest))
        {
            chi.CopyTo(Farthest);
        }
    }

    public double Radius(ReadOnlySpan<double> chi) => Dense.ScaledNorm(chi, Extent);

    /// <summary>Whether χ is so small, or so much of it is noise, that the machine is only sitting at its slot.</summary>
    public bool IsAtSlot(TeamError team, NoiseEstimate noise)
    {
        Span<double> beyondNoise = stackalloc double[states];
        for (int j = 0; j < states; j++)
        {
            beyondNoise[j] = Math.Max(Math.Abs(team.Chi[j]) - (NoiseDeviations * team.Coupling * Math.Sqrt(noise.Variance[j])), 0);
        }

        return Radius(beyondNoise) < TerminalRadius;
    }
}
