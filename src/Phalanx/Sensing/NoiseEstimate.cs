namespace Phalanx.Sensing;

/// <summary>
/// The variance of the white noise on each measured state, from third differences: they leave little of any smooth motion, and
/// 1 + 9 + 9 + 1 times the variance of the noise.
/// </summary>
internal sealed class NoiseEstimate(int states, int memory)
{
    private const double ThirdDifferenceGain = 20;

    /// <summary>A sample counts as at most this many variances, so that a jump or a wild reading is not taken for noise.</summary>
    private const double Outlier = 25;
    private const int SamplesBeforeClipping = 8;

    public double[] Variance { get; } = new double[states];

    public long Samples { get; private set; }

    /// <summary>Takes in x₃ - 3x₂ + 3x₁ - x₀. The early samples fade, since the motion was then least well explained.</summary>
    public void Add(ReadOnlySpan<double> thirdDifference)
    {
        Samples++;
        double share = Math.Max(3.0 / (Samples + 2), 1.0 / memory);
        for (int j = 0; j < states; j++)
        {
            double sample = thirdDifference[j] * thirdDifference[j] / ThirdDifferenceGain;
            sample = Samples > SamplesBeforeClipping && Variance[j] > 0 ? Math.Min(sample, Outlier * Variance[j]) : sample;
            Variance[j] += double.IsFinite(sample) ? share * (sample - Variance[j]) : 0;
        }
    }
}
