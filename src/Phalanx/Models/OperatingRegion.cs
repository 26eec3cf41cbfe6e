using Phalanx.Numerics;

namespace Phalanx.Models;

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

    /// <summary>A component that has never moved has no scale of its own, and takes this share of the largest.</summary>
    private const double Unmoved = 1e-3;

    /// <summary>Differences below this share of the region are of no concern.</summary>
    private const double Negligible = 0.01;

    /// <summary>
    /// A component that grows or shrinks by this factor in one step, beyond all that it has reached, was not moved but misreported.
    /// </summary>
    private const double Leap = 4;

    /// <summary>What is reached by a leap counts only after so many steps, except in as many first ones, when everything is new.</summary>
    private const int Patience = 25;

    /// <summary>The samples before this one give the first scales, which it replaces, since they may be false.</summary>
    private const int FirstSamples = 3;
    private readonly Vec _peak = new(states);
    private readonly Vec _last = new(states, double.NaN);
    private readonly Vec _beforeLast = new(states, double.NaN);
    private readonly double[] _farthestBefore = new double[states];
    private readonly Component[] _components = new Component[states];
    private long _steps;
    private bool _isAnyReturning;
    private bool _wasGiven;

    /// <summary>The half-axes; always above 0.</summary>
    public Vec Extent { get; } = new(states, 1);

    public Vec Farthest { get; } = new(states);

    /// <summary>
    /// Takes in a measured χ. Only what is reached three times in a row counts; and what was reached by a leap is taken back if it ends
    /// with one. So false samples leave no trace, however many.
    /// </summary>
    public void Observe(Vec chi)
    {
        if (++_steps == FirstSamples && !_wasGiven)
        {
            _peak.Clear();
            Farthest.Clear();
        }

        bool isWellInside = !_isAnyReturning;
        for (int j = 0; j < states; j++)
        {
            isWellInside &= 2 * Math.Abs(chi[j]) <= _peak[j] && 2 * Math.Abs(_last[j]) <= _peak[j];
        }

        if (!isWellInside)
        {
            Extend(chi);
        }

        _beforeLast.Set(_last);
        _last.Set(chi);
    }

    public void Include(ReadOnlySpan<double> chi)
    {
        bool grew = false;
        _wasGiven |= _steps == 0;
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
        if (Dense.ScaledNorm(chi, Extent) > Radius(Farthest))
        {
            Farthest.Set(chi);
        }
    }

    /// <summary>The least error that matters in one agent's state j, for a follower with this κ.</summary>
    public double Resolution(int j, double coupling) => Negligible / coupling * Extent[j];

    public double Radius(Vec chi) => chi.ScaledNorm(Extent);

    /// <summary>Whether χ is so small, or so much of it is noise, that the machine is only sitting at its slot.</summary>
    public bool IsAtSlot(Vec chi, double coupling, Vec noise)
    {
        double squares = 0;
        for (int j = 0; j < states; j++)
        {
            double beyondNoise = Math.Max(Math.Abs(chi[j]) - (NoiseDeviations * coupling * noise[j]), 0) / Extent[j];
            squares += beyondNoise * beyondNoise;
        }

        return squares < TerminalRadius * TerminalRadius;
    }

    private void Extend(Vec chi)
    {
        Span<double> lasting = stackalloc double[states];
        bool hasShrunk = false;
        _isAnyReturning = false;
        for (int j = 0; j < states; j++)
        {
            ref Component it = ref _components[j];
            double size = Math.Abs(chi[j]), last = Math.Abs(_last[j]);

            // A leap in the first steps started from no scale at all, so its end must stand out of the whole of χ.
            double now = it.LeapAt > Patience ? size : Dense.MaxAbs(chi);
            if (it.PeakBeforeLeap is { } before && last > Leap * Math.Max(now, before) && 2 * last > _peak[j])
            {
                hasShrunk |= _peak[j] > before;
                _peak[j] = before;
                it.IsReturning = _isAnyReturning = true;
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
                Farthest.Span.CopyTo(_farthestBefore);
            }

            bool isUnconfirmed = it.PeakBeforeLeap is not null && it.LeapAt > Patience && _steps < it.LeapAt + Patience;
            lasting[j] = isUnconfirmed ? 0 : double.MinMagnitudeNumber(chi[j], double.MinMagnitudeNumber(_last[j], _beforeLast[j]));
        }

        if (hasShrunk)
        {
            Farthest.Set(_farthestBefore);
            Measure();
        }

        Include(lasting);
    }

    private void Measure()
    {
        double largest = Dense.MaxAbs(_peak);
        for (int j = 0; j < states; j++)
        {
            Extent[j] = _peak[j] > 1e-12 * largest ? _peak[j] : largest > 0 ? Unmoved * largest : 1;
        }
    }

    private record struct Component(double? PeakBeforeLeap, long LeapAt, bool IsReturning);
}
