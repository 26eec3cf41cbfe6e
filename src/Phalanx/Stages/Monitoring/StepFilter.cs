using Phalanx.Numerics;

namespace Phalanx.Stages.Monitoring;

/// <summary>
/// The least-squares estimate of a step of a given age in a signal that is otherwise a straight line. The fit is made on the signal's
/// running sum, since a rate carries the differences of a sensor's white noise.
/// </summary>
internal sealed class StepFilter
{
    /// <summary>How much likelier than any bend a step must be, in the noise's variances. Chance does that once in 370 bends.</summary>
    private const double Margin = 9;

    /// <summary>A step with its own bend can equal a bend, but for round-off.</summary>
    private const double Tie = 1 + 1e-6;

    /// <summary>A step may leave this share of its evidence unexplained, beyond so many times what the noise would.</summary>
    private const double Misfit = 0.05, NoiseMisfit = 1.5;

    /// <summary>The same fit with a bend in the line in place of the step, for each time at which that could have come.</summary>
    private readonly Fit[] _bends;
    private readonly Fit _step;

    /// <summary>A bend that comes with the step, if that is in the middle of the samples, where the two fits are independent.</summary>
    private readonly Fit? _ownBend;

    public StepFilter(int before, int age)
    {
        Age = age;
        Length = before + age;
        _step = Fit.Of(Length, sample => sample < before ? 0 : 1);
        _bends = [.. Enumerable.Range(1, Length - 3).Select(at => Fit.Of(Length, sample => Math.Max(sample - at, 0)))];
        _ownBend = age == before ? Fit.Of(Length, sample => Math.Max(sample + 0.5 - before, 0)) : null;
        BendGain = Enumerable.Range(0, Length).Max(at => Math.Abs(Apply([.. _step.Weights.Select((_, k) => Math.Max(k - at, 0.0))])))
            / (Length - 1);
    }

    public int Age { get; }

    /// <summary>The samples that it looks back on.</summary>
    public int Length { get; }

    /// <summary>The estimate's variance, for differences of white noise of variance 1.</summary>
    public double NoiseGain => _step.Variance;

    /// <summary>The most that it makes of a bend, if the new slope would add 1 over all the samples.</summary>
    public double BendGain { get; }

    /// <summary>The size of the step, from a signal's last samples.</summary>
    public double Apply(ReadOnlySpan<double> signal) => Dense.Dot(signal[^Length..], _step.Weights);

    /// <summary>
    /// Whether the samples look like the step, and less like any bend, given the noise's variance. A bend in the very last sample is the
    /// same as a step, and is not tried.
    /// </summary>
    public bool Explains(ReadOnlySpan<double> signal, double noise)
    {
        ReadOnlySpan<double> last = signal[^Length..];
        double step = _step.Evidence(last) + (_ownBend?.Evidence(last) ?? 0), bent = 0;
        foreach (Fit bend in _bends)
        {
            bent = Math.Max(bent, bend.Evidence(last));
        }

        return step > (Tie * bent) + (Margin * noise) && ErrorOfLine(last) - step < (Misfit * step) + (NoiseMisfit * Length * noise);
    }

    /// <summary>The sum of the squares that a parabola leaves of the samples' running sum, by orthogonal polynomials.</summary>
    private static double ErrorOfLine(ReadOnlySpan<double> samples)
    {
        double count = samples.Length + 1, spread = ((count * count) - 1) / 12;
        double sum = 0, squares = 0, level = 0, slope = 0, curve = 0;
        for (int k = 0; k < samples.Length; k++)
        {
            double t = k + 1 - (samples.Length / 2.0);
            sum += samples[k] - samples[0];
            squares += sum * sum;
            level += sum;
            slope += sum * t;
            curve += sum * ((t * t) - spread);
        }

        return squares - (((level * level) + (slope * slope / spread) + (curve * curve * 15 / (spread * ((count * count) - 4)))) / count);
    }

    /// <summary>The weights that give a shape's size from the samples, oldest first, and that size's variance.</summary>
    private sealed record Fit(double[] Weights, double Variance)
    {
        public static Fit Of(int length, Func<int, double> shape)
        {
            const int terms = 4;
            double[][] rows = [.. Enumerable.Range(0, length + 1).Select(t => new[] { Enumerable.Range(0, t).Sum(shape), 1, t, t * t })];
            double[] normal = [.. Enumerable.Range(0, terms * terms).Select(at => rows.Sum(row => row[at / terms] * row[at % terms]))];
            double[] first = [1, 0, 0, 0];
            Cholesky cholesky = new(terms);
            cholesky.Factor(normal, terms);
            cholesky.Solve(first);
            double[] onSums = [.. rows.Select(row => Dense.Dot(row, first))];
            return new([.. Enumerable.Range(1, length).Select(from => onSums.Skip(from).Sum())], first[0]);
        }

        /// <summary>Twice the logarithm of the likelihood ratio, in units of the noise's variance.</summary>
        public double Evidence(ReadOnlySpan<double> samples) => Math.Pow(Dense.Dot(samples, Weights), 2) / Variance;
    }
}
