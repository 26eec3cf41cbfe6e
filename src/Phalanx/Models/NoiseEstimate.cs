using Phalanx.Numerics;

namespace Phalanx.Models;

/// <summary>
/// The variance of the white noise on each measured state, from third differences: they leave little of any smooth motion, and
/// 1 + 9 + 9 + 1 times the variance of the noise.
/// </summary>
/// <param name="states">The number of states.</param>
/// <param name="isLive">
/// Whether the noise is followed as it goes. Old samples then fade, the first ones soonest, since the motion was then least well
/// explained; and a jump or a wild reading counts for little. Otherwise all samples count alike.
/// </param>
internal sealed class NoiseEstimate(int states, bool isLive = true)
{
    /// <summary>1 + 9 + 9 + 1: the variance of a third difference of white noise, over that of the noise.</summary>
    private const double ThirdDifferenceGain = 20;

    /// <summary>The samples over which a live estimate averages, which makes a deviation good to about 5%.</summary>
    private const int Memory = 200;

    /// <summary>After the first few samples, one counts as at most this many variances.</summary>
    private const double Outlier = 25;
    private const int SamplesBeforeClipping = 8;
    private readonly Vec _reading = new(states);
    private readonly Vec _first = new(states);
    private readonly Vec _second = new(states);
    private readonly Vec _difference = new(states);
    private int _readings;
    private bool _hasSecond;

    public Vec Variance { get; } = new(states);

    public Vec Deviation { get; } = new(states);

    public long Samples { get; private set; }

    /// <summary>Takes in a reading, which may or may not follow the last one.</summary>
    public void AddReading(ReadOnlySpan<double> reading, bool follows)
    {
        _readings = follows ? Math.Min(_readings + 1, 3) : 1;
        for (int j = 0; j < states; j++)
        {
            _difference[j] = reading[j] - _reading[j] - _first[j];
            _first[j] = reading[j] - _reading[j];
            _reading[j] = reading[j];
        }

        AddSecondDifference(_difference, 1, _readings == 3);
    }

    /// <summary>Takes in x₂ - 2x₁ + x₀ as a factor times a vector, if there is one at this step.</summary>
    public void AddSecondDifference(Vec difference, double factor, bool exists)
    {
        bool hasThird = exists && _hasSecond, isClipped = isLive && Samples >= SamplesBeforeClipping;
        Samples += hasThird ? 1 : 0;
        double share = !hasThird ? 0 : isLive ? Math.Max(3.0 / (Samples + 2), 1.0 / Memory) : 1.0 / Samples;
        for (int j = 0; j < states; j++)
        {
            double second = factor * difference[j], third = second - _second[j], variance = Variance[j];
            double sample = third * third / ThirdDifferenceGain;
            sample = isClipped && variance > 0 && sample > Outlier * variance ? Outlier * variance : sample;
            variance += double.IsFinite(sample) ? share * (sample - variance) : 0;
            Variance[j] = variance;
            Deviation[j] = Math.Sqrt(variance);
            _second[j] = second;
        }

        _hasSecond = exists;
    }
}
