namespace Phalanx.Reports.Statistics;

/// <summary>Some numbers, with the figures that describe them. A figure that they are too few for is NaN.</summary>
internal sealed class Sample(IEnumerable<double> values)
{
    private readonly double[] _sorted = [.. values.Where(value => !double.IsNaN(value)).Order()];

    public int Count => _sorted.Length;

    public double Mean => _sorted.Sum() / Count;

    /// <summary>The standard deviation, with n - 1 below the line.</summary>
    public double Deviation
    {
        get
        {
            double mean = Mean, squares = _sorted.Sum(value => (value - mean) * (value - mean));
            return Count < 2 ? double.NaN : _sorted[0] == _sorted[^1] ? 0 : Math.Sqrt(squares / (Count - 1));
        }
    }

    public double Median => Quantile(0.5);

    public static Sample Of(IEnumerable<double?> values) => new(values.OfType<double>());

    /// <summary>Linear between the two nearest ranks, as in NumPy and R. Infinite values may be among them.</summary>
    public double Quantile(double share)
    {
        double rank = share * (Count - 1), part = rank - Math.Floor(rank);
        return Count == 0 ? double.NaN
            : part == 0 ? _sorted[(int)rank]
            : ((1 - part) * _sorted[(int)rank]) + (part * _sorted[(int)rank + 1]);
    }
}
