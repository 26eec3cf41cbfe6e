using Phalanx.Numerics;

namespace Phalanx.Models;

/// <summary>
/// The variance of the white noise on each measured state, from third differences: they leave little of any smooth motion, and
/// 1 + 9 + 9 + 1 times the variance of the noise. Where readings are left out, divided differences span the gaps.
/// </summary>
/// <param name="states">The number of states.</param>
/// <param name="isLive">
/// Whether the noise is followed as it goes. Old samples then fade, the first ones soonest, since the motion was then least well
/// explained; and a jump or a wild reading counts for little. Otherwise all samples count alike.
/// </param>
internal sealed class NoiseEstimate(int states, bool isLive = true)
{
    /// <summary>The samples over which a live estimate averages, which makes a deviation good to about 5%.</summary>
    private const int Memory = 200;

    /// <summary>After the first few samples, one counts as at most this many variances.</summary>
    private const double Outlier = 25;
    private const int SamplesBeforeClipping = 8;
    private readonly Vec _reading = new(states);
    private readonly Vec _first = new(states);
    private readonly Vec _difference = new(states);
    private readonly Sensor[] _sensors = new Sensor[states];
    private int _readings;

    public Vec Variance { get; } = new(states);

    public Vec Deviation { get; } = new(states);

    /// <summary>The part of the variance that is due to rounding, where that is coarse; otherwise 0.</summary>
    public Vec Rounding { get; } = new(states);

    public long SamplesOf(int state) => _sensors[state].Samples;

    /// <summary>Takes in a reading, which may or may not follow the last. A state that was not read may have any value.</summary>
    public void AddReading(ReadOnlySpan<double> reading, bool follows, ReadOnlySpan<bool> isRead = default)
    {
        _readings = follows ? Math.Min(_readings + 1, 3) : 1;
        for (int j = 0; j < states; j++)
        {
            _difference[j] = reading[j] - _reading[j] - _first[j];
            _first[j] = reading[j] - _reading[j];
            _reading[j] = reading[j];
        }

        AddSecondDifference(_difference, 1, _readings == 3, isRead);
    }

    /// <summary>Takes in x₂ - 2x₁ + x₀ as a factor times a vector, if there is one at this step.</summary>
    public void AddSecondDifference(Vec difference, double factor, bool exists, ReadOnlySpan<bool> isRead)
    {
        for (int j = 0; j < states; j++)
        {
            ref Sensor it = ref _sensors[j];
            bool isReadNow = isRead.IsEmpty || isRead[j];
            it.Slope = exists ? it.Slope + (factor * difference[j]) : 0;
            it.Readings = exists ? it.Readings : it.Steps == 0 ? 1 : 0;
            it.Rise = (exists ? it.Rise : 0) + it.Slope;
            it.Steps++;
            if (isReadNow)
            {
                Close(ref it);
                Publish(j);
            }
        }
    }

    /// <summary>A rounded reading is off by up to half a step, though it may not show that for long.</summary>
    public void SetResolution(int state, double resolution)
    {
        Rounding[state] = resolution * resolution / 12;
        Publish(state);
    }

    private void Publish(int state)
    {
        Variance[state] = Math.Max(_sensors[state].Variance, Rounding[state]);
        Deviation[state] = Math.Sqrt(Variance[state]);
    }

    /// <summary>Ends the span between two readings. Slopes are kept relative to that of the last span.</summary>
    private void Close(ref Sensor it)
    {
        double perStep = 1.0 / it.Steps, change = it.Rise * perStep, third = change - it.Change;
        if (++it.Readings >= 4)
        {
            double later = perStep + (2 * it.PerStep), earlier = (2 * it.PerStep) + it.PerStepBefore;
            double gain = (perStep * perStep) + (later * later) + (earlier * earlier) + (it.PerStepBefore * it.PerStepBefore);
            double sample = third * third / gain;
            sample = isLive && it.Samples >= SamplesBeforeClipping && it.Variance > 0 ? Math.Min(sample, Outlier * it.Variance) : sample;
            it.Samples++;
            double share = isLive ? Math.Max(3.0 / (it.Samples + 2), 1.0 / Memory) : 1.0 / it.Samples;
            it.Variance += double.IsFinite(sample) ? share * (sample - it.Variance) : 0;
            it.Readings = 4;
        }

        (it.Slope, it.Change, it.Rise, it.Steps) = (it.Slope - change, change, 0, 0);
        (it.PerStepBefore, it.PerStep) = (it.PerStep, perStep);
    }

    private struct Sensor
    {
        public double Variance;
        public long Samples;

        /// <summary>The readings in an unbroken run, and the steps since the last.</summary>
        public int Readings, Steps;

        /// <summary>This step's slope, and the sum of those since the last reading.</summary>
        public double Slope, Rise;

        /// <summary>How the last span's slope differed from that before, and one over the lengths of the two.</summary>
        public double Change, PerStep, PerStepBefore;
    }
}
