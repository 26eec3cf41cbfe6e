using Phalanx.Numerics;

namespace Phalanx.Stages.Monitoring;

/// <summary>
/// Tests for a step in the unexplained input by its shape. A straight line is fitted to each half of the last steps, and the gap between
/// the two is linear in the input. So each thing that could leave a gap without an attack is bounded on its own: the noise, a wrong gain,
/// a late command, a slope of the drift that changes, and a smooth rise. The gap is held against the root of the sum of their squares.
/// </summary>
internal sealed class StepTest(int states, int inputs, double period)
{
    private const int Half = 32, Length = 2 * Half;

    /// <summary>The bound on the noise, in standard deviations.</summary>
    private const double Deviations = 6.5;

    /// <summary>A step of this many times one sample's noise shows at once to a <see cref="ChangeTest"/>, and is left to it.</summary>
    private const double PlainStep = 12;

    /// <summary>
    /// A slope that is wrong throughout leaves no gap. One that changes leaves this share of what it adds over the state's travel.
    /// </summary>
    private const double KinkShare = 0.3;

    /// <summary>
    /// The fit's coefficient of t₊; and that of t⁴ in a longer fit, which a step leaves at 0 and any smooth rise does not.
    /// </summary>
    private static readonly Filter GapFilter = Filter.Of(coefficient: 3, terms: 5), CurveFilter = Filter.Of(coefficient: 6, terms: 7);

    /// <summary>The same a step late. The oldest sample stands in for the one before it.</summary>
    private static readonly Filter LateGapFilter =
        GapFilter with { Weights = [GapFilter.Weights[0] + GapFilter.Weights[1], .. GapFilter.Weights[2..], 0] };

    // Read here, they are worked out before the first step, which must not allocate.
    private readonly Filter _gap = GapFilter, _lateGap = LateGapFilter, _curve = CurveFilter;

    /// <summary>A ring of the last samples for each signal: the unexplained inputs, the commands and the states.</summary>
    private readonly double[] _history = new double[((2 * inputs) + states) * Length];
    private readonly Level[] _levels = new Level[inputs];
    private long _samples;

    /// <summary>
    /// Takes in a step, and the variance of each state's white noise, whose differences are in the unexplained input.
    /// </summary>
    public bool Update(Watched sample, Columns slopes, InputProjection projection, Vec variances, ReadOnlySpan<double> floor)
    {
        int at = (int)(_samples++ & (Length - 1));
        foreach (double value in sample.Inputs.Span[..(2 * inputs)])
        {
            _history[at] = value;
            at += Length;
        }

        foreach (double value in sample.State)
        {
            _history[at] = value;
            at += Length;
        }

        // A gap lasts for several steps, so every fourth is enough.
        bool hasStepped = false;
        for (int l = 0; l < inputs && _samples >= Length && _samples % 4 == 0; l++)
        {
            ref Level level = ref _levels[l];
            double square = Square(Apply(_gap, l)), noise = projection.Variance(l, variances) / (period * period);
            double bound = (Deviations * Deviations * Math.Max(level.Before, _gap.NoiseGain * noise)) + Square(floor[l]);
            hasStepped |= _samples > 3 * Length && square > bound && square < PlainStep * PlainStep * 2 * noise
                && square > bound + FromMotion(l, slopes.Column(l), noise);
            level.Power += (square - level.Power) * 4 / Length;
            if (_samples % Half == 0)
            {
                level.Before = level.Earlier;
                level.Earlier = level.Pending;
                level.Pending = level.Power;
            }
        }

        return hasStepped;
    }

    private static double Square(double value) => value * value;

    /// <summary>The square of the gap that the machine's own motion could leave in an input, given how wrong its slopes may be.</summary>
    private double FromMotion(int input, ReadOnlySpan<double> slopes, double noise)
    {
        double command = Apply(_gap, inputs + input), lateCommand = Apply(_lateGap, inputs + input);
        double sum = Square(ChangeTest.GainError * command) + Square(ChangeTest.Lateness * (command - lateCommand));

        // Up to two standard deviations of the curve are only noise.
        sum += Math.Max(Square(Apply(_curve, input)) - (4 * _curve.NoiseGain * noise), 0);
        for (int j = 0; j < states; j++)
        {
            sum += Square(KinkShare * slopes[j] * Travel((2 * inputs) + j));
        }

        return sum;
    }

    /// <summary>Filters a signal. Its oldest sample is the next to be overwritten.</summary>
    private double Apply(Filter filter, int signal)
    {
        int oldest = (int)(_samples & (Length - 1));
        ReadOnlySpan<double> ring = _history.AsSpan(signal * Length, Length);
        return Dense.Dot(ring[oldest..], filter.Weights) + Dense.Dot(ring[..oldest], filter.Weights.AsSpan(Length - oldest));
    }

    private double Travel(int signal)
    {
        double low = double.PositiveInfinity, high = double.NegativeInfinity;
        foreach (double value in _history.AsSpan(signal * Length, Length))
        {
            low = Math.Min(low, value);
            high = Math.Max(high, value);
        }

        return high - low;
    }

    /// <summary>The running mean square of the gap, and three older readings of it.</summary>
    private record struct Level(double Power, double Pending, double Earlier, double Before);

    /// <summary>Weights on the last samples, and the variance of their sum for differences of white noise of variance 1.</summary>
    private sealed record Filter(double[] Weights, double NoiseGain)
    {
        /// <summary>Gives one coefficient of a least-squares fit to the input's running sum, in which the noise is white.</summary>
        public static Filter Of(int coefficient, int terms)
        {
            static double Power(double t, int degree) => Math.Pow(t / Half, degree) * Half / degree;
            static double[] Terms(double t) => [1, t, t * t / 2, Math.Max(t, 0), Math.Max(t, 0) * t / 2, Power(t, 3), Power(t, 4)];
            double[][] rows = [.. Enumerable.Range(-Half, Length + 1).Select(t => Terms(t)[..terms])];
            double[] unit = new double[terms];
            unit[coefficient] = 1;
            Cholesky cholesky = new(terms);
            double[] normal = [.. Enumerable.Range(0, terms * terms).Select(at => rows.Sum(row => row[at / terms] * row[at % terms]))];
            cholesky.Factor(normal, terms);
            cholesky.Solve(unit);
            double[] onSums = [.. rows.Select(row => Dense.Dot(row, unit))];
            return new([.. Enumerable.Range(1, Length).Select(first => onSums.Skip(first).Sum())], Dense.Dot(onSums, onSums));
        }
    }
}
