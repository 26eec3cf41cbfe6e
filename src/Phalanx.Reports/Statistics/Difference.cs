using MathNet.Numerics.Distributions;

namespace Phalanx.Reports.Statistics;

/// <summary>The mean difference of some pairs, with a two-sided confidence interval. With too few pairs, its ends are infinite.</summary>
internal readonly record struct Difference(int Pairs, double Mean, double Low, double High)
{
    /// <summary>The chance that any of a table's intervals misses. Each gets an equal share of it (Bonferroni).</summary>
    public const double Risk = 0.05;

    public bool HasInterval => double.IsFinite(Low);

    /// <summary>Student's interval, which misses with the given chance.</summary>
    public static Difference OfNumbers(IEnumerable<double> differences, double risk)
    {
        Sample sample = new(differences);
        double reach = sample.Count < 2 ? double.PositiveInfinity
            : sample.Deviation == 0 ? 0
            : StudentQuantile(sample.Count - 1, risk / 2) * sample.Deviation / Math.Sqrt(sample.Count);
        return new(sample.Count, sample.Mean, sample.Mean - reach, sample.Mean + reach);
    }

    /// <summary>
    /// Tango's score interval for the change in a share, from the pairs that gained and those that lost. It leaves out 0 just when
    /// McNemar's test rejects, and keeps a width when no pair changed.
    /// </summary>
    public static Difference OfShares(int pairs, int gained, int lost, double risk)
    {
        double n = pairs, mean = (gained - lost) / n, z = -Normal.InvCDF(0, 1, risk / 2);
        bool IsInside(double change)
        {
            // The likeliest share of lost pairs, given the change, solves 2n·q² + b·q + c = 0.
            double b = -gained - lost + (((2 * n) - gained + lost) * change), c = -lost * change * (1 - change);
            double q = (Math.Sqrt(Math.Max((b * b) - (8 * n * c), 0)) - b) / (4 * n), miss = gained - lost - (n * change);
            return miss * miss <= z * z * n * ((2 * q) + (change * (1 - change)));
        }

        return new(pairs, mean, Edge(mean, -1, IsInside), Edge(mean, 1, IsInside));
    }

    /// <summary>The t that is exceeded with a chance. It is searched as an angle, since a tiny chance puts it very far out.</summary>
    private static double StudentQuantile(int freedom, double tail) =>
        Math.Tan(Edge(0, Math.PI / 2, angle => StudentT.CDF(0, 1, freedom, -Math.Tan(angle)) > tail));

    private static double Edge(double inside, double outside, Func<double, bool> isInside)
    {
        while (Math.Abs(outside - inside) > 1e-15)
        {
            double middle = (inside + outside) / 2;
            (inside, outside) = isInside(middle) ? (middle, outside) : (inside, middle);
        }

        return outside;
    }
}
