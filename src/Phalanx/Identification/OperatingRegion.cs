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

    /// <summary>Differences below this share of the region are of no concern.</summary>
    private const double Negligible = 0.01;

    /// <summary>
    /// A component that grows or shrinks by this factor in one step, beyond all that it has reached, was not moved but misreported.
    /// </summary>
    private const double Leap = 4;

    /// <summary>What is reached by a leap counts only after so many steps, except in as many first ones, when everything is new.</summary>
    private const int Patience = 25;
    private readonly double[] _peak = new double[states];
    private readonly double[] _farthestBefore = new double[states];
    private readonly Component[] _components = [.. Enumerable.Repeat(new Component(double.NaN, double.NaN, null, 0, false), states)];
    private long _steps;

    /// <summary>The half-axes; always above 0.</summary>
    public double[] Extent { get; } = [.. Enumerable.Repeat(1.0, states)];

    public double[] Farthest { get; } = new double[states];

    /// <summary>
    /// Takes in a measured χ. Only what is reached three times in a row counts; and what was reached by a leap is taken back if it ends
    /// with one. So false samples leave no trace, however many.
    /// </summary>
    public void Observe(ReadOnlySpan<double> chi)
    {
        Span<double> lasting = stackalloc double[states];
        bool hasShrunk = false;
        _steps++;
        for (int j = 0; j < states; j++)
        {
            ref Component it = ref _components[j];
            double size = Math.Abs(chi[j]), last = Math.Abs(it.Last);

            // A leap in the first steps started from no scale at all, so its end must stand out of the whole of χ.
            double now = it.LeapAt > Patience ? size : Dense.MaxAbs(chi);
            if (it.PeakBeforeLeap is { } before && last > Leap * Math.Max(now, before) && 2 * last > _peak[j])
            {
                hasShrunk |= _peak[j] > before;
                _peak[j] = before;
                it.IsReturning = true;
            }
            else if (it.IsReturning)
            {
                it.IsReturning = false;
                it.PeakBeforeLeap = null;
            }
            else if (size > Leap * double.MaxNumber(_peak[j], last) && (it.PeakBeforeLeap is null || _steps > it.LeapAt + Patience))
            {
                it.PeakBeforeLeap = _peak[j];
                it.LeapAt = _steps;
                Farthest.CopyTo(_farthestBefore, 0);
            }

            bool isInDoubt = it.PeakBeforeLeap is not null && it.LeapAt > Patience && _steps < it.LeapAt + Patience;
            lasting[j] = isInDoubt ? 0 : double.MinMagnitudeNumber(chi[j], double.MinMagnitudeNumber(it.Last, it.BeforeLast));
            it.BeforeLast = it.Last;
            it.Last = chi[j];
        }

        if (hasShrunk)
        {
            _farthestBefore.CopyTo(Farthest, 0);
            Measure();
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

        Measure();
        if (Radius(chi) > Radius(Farthest))
        {
            chi.CopyTo(Farthest);
        }
    }

    /// <summary>The least error in one agent's state that matters, for a follower with this κ.</summary>
    public double Resolution(int state, double coupling) => Negligible * Extent[state] / coupling;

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

    private void Measure()
    {
        // A component that has never moved has no scale of its own yet.
        double largest = Dense.MaxAbs(_peak);
        for (int j = 0; j < states; j++)
        {
            Extent[j] = _peak[j] > 1e-12 * largest ? _peak[j] : largest > 0 ? 1e-3 * largest : 1;
        }
    }

    private record struct Component(double Last, double BeforeLast, double? PeakBeforeLeap, long LeapAt, bool IsReturning);
}
