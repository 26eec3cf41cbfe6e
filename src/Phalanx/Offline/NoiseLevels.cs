using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>
/// What the log does not record. The variances are: that of each state's sensor; the intensity of white noise on each rate; how far the
/// commands before the log differed from what is assumed, as a share of their variance in it; and, if there is a load, the intensity with
/// which it wanders on each rate and at each input.
/// </summary>
internal sealed record NoiseLevels(int States, double[] Variances)
{
    /// <summary>The time in which a load forgets its past, ḋ = -d/LoadTime + white noise; 0 if there is none.</summary>
    public double LoadTime { get; init; }

    public bool HasLoad => LoadTime > 0;

    public Range OfProcess => States..(2 * States);

    public Range OfEarlierInput => (2 * States)..((2 * States) + 1);

    public Range OfLoad => ((2 * States) + 1)..;

    public double EarlierInput => Variances[2 * States];

    public double Sensor(int state) => Variances[state];

    public double Process(int state) => Variances[States + state];

    public NoiseLevels Scaled(Range which, double factor)
    {
        double[] scaled = [.. Variances];
        Dense.SetScaled(scaled.AsSpan(which), factor, scaled.AsSpan(which));
        return this with { Variances = scaled };
    }

    /// <summary>The intensity of the load on the rates, as a matrix, given the model's B.</summary>
    public double[] LoadIntensity(double[] b)
    {
        double[] levels = Variances[OfLoad], intensity = new double[States * States];
        int inputs = b.Length / States;
        for (int at = 0; at < intensity.Length; at++)
        {
            (int i, int j) = Math.DivRem(at, States);
            intensity[at] = (i == j ? levels[i] : 0)
                + Enumerable.Range(0, inputs).Sum(l => levels[States + l] * b[(i * inputs) + l] * b[(j * inputs) + l]);
        }

        return intensity;
    }
}
