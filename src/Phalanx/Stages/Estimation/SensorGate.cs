using Phalanx.Control;

namespace Phalanx.Stages.Estimation;

/// <summary>
/// One sensor's gate in a <see cref="FixedGainEstimator"/>. There is no covariance to grow, so its width comes from the recent misses,
/// and doubles with each reading that it refuses.
/// </summary>
internal sealed class SensorGate(double leastWidth, double noise)
{
    private double _last = double.PositiveInfinity;
    private double _change;

    /// <summary>The least first or second difference so far, which is a rounded sensor's count.</summary>
    private double _count = double.PositiveInfinity;
    private double _variance;
    private double _lastMiss;
    private int _mayHoldFor;
    private int _closedFor;

    /// <summary>The steps since a reading last agreed with its prediction.</summary>
    private int _age;

    public enum Verdict
    {
        /// <summary>The reading is missing or held.</summary>
        Old,
        Wild,
        Expected,

        /// <summary>The reading is believed, and the estimate was wrong.</summary>
        Jump,
    }

    /// <summary>The mean miss of a step.</summary>
    public double Bias { get; private set; }

    /// <summary>Judges a reading, given how far it is from its prediction, and how far the inputs could move it in a step.</summary>
    public Verdict Judge(double reading, double miss, double authority, bool isPredicted)
    {
        double least = leastWidth + authority + (double.IsFinite(_count) ? _count : 0);
        _age = isPredicted ? Math.Min(_age + 1, FixedGates.Patience) : FixedGates.Patience;
        if (!IsNew(reading))
        {
            return Verdict.Old;
        }

        if (!isPredicted)
        {
            return Verdict.Jump;
        }

        double width = Math.Max(least, FixedGates.Deviations * Math.Sqrt(_variance));
        double widened = Math.ScaleB(width, _closedFor), size = Math.Abs(miss);
        bool goesOn = _closedFor == 1 && miss / _lastMiss > FixedGates.GoesOn;
        _lastMiss = miss;
        if (size > widened && !goesOn && _age < FixedGates.Patience)
        {
            _closedFor++;
            return Verdict.Wild;
        }

        _closedFor = 0;
        _variance += FixedGates.Weight * (Math.Pow(Math.Min(size, widened), 2) - _variance);
        if (size > width)
        {
            return Verdict.Jump;
        }

        Bias += FixedGates.Weight * miss / _age;
        _age = 0;
        return Verdict.Expected;
    }

    /// <summary>A repeat is old if noise should have changed it; or, for a while, if the reading stopped dead.</summary>
    private bool IsNew(double reading)
    {
        if (!double.IsFinite(reading))
        {
            return false;
        }

        double change = Math.Abs(reading - _last), bend = Math.Abs(change - _change);
        _last = reading;
        if (change == 0)
        {
            _mayHoldFor = Math.Max(_mayHoldFor - 1, 0);
            return _mayHoldFor == 0 && noise <= FixedGates.FewCounts * _count;
        }

        _count = Math.Min(_count, bend < change && bend > FixedGates.RoundOff * (Math.Abs(reading) + change) ? bend : change);
        _change = change;
        _mayHoldFor = change > FixedGates.FewCounts * _count ? FixedGates.Patience : 0;
        return true;
    }
}
