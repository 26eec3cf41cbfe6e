using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>Data for a regression, known by the sums of the products of their columns.</summary>
internal interface IMoments
{
    /// <summary>Writes the sum of squares of every column.</summary>
    void Squares(Span<double> squares);

    /// <summary>Writes the sums of the products of one column with every column.</summary>
    void Products(int column, Span<double> products);
}

/// <summary>
/// Least squares of one column on a changing set of the others, with a Gaussian prior on each coefficient and the variance of the
/// errors taken from the residual. It gives the coefficients' covariance, and says what adding or removing a column would do.
/// </summary>
internal sealed class Regression(int width, int capacity)
{
    /// <summary>The first solution takes this share of the target's power as error. Later ones take it from the residual.</summary>
    private const double FirstErrorShare = 0.1;

    private readonly Sweeper _sweeper = new(capacity + 1);
    private readonly int[] _columns = new int[capacity];
    private readonly double[] _squares = new double[width];
    private readonly double[] _withTarget = new double[width];
    private readonly double[] _products = new double[capacity * width];
    private readonly double[] _projected = new double[capacity * width];
    private readonly double[] _ridges = new double[capacity];
    private IMoments? _data;
    private int _target;
    private bool _hasNewColumns;
    private double _nextVariance;

    /// <summary>The prior standard deviation of each column's coefficient; infinite for no prior.</summary>
    public double[] Prior { get; } = new double[width];

    /// <summary>The columns in the fit.</summary>
    public ReadOnlySpan<int> Columns => _columns.AsSpan(0, Count);

    /// <summary>Their coefficients, in the same order.</summary>
    public double[] Coefficients { get; } = new double[capacity];

    public double Samples { get; private set; }

    public int Count { get; private set; }

    /// <summary>The sum of the squared errors, with the priors' share.</summary>
    public double Error { get; private set; }

    /// <summary>The samples, less the coefficients so far as the data and not their priors determine them.</summary>
    public double DegreesOfFreedom { get; private set; }

    /// <summary>How many samples are worth one independent sample.</summary>
    public double Redundancy { get; set; }

    /// <summary>The error is taken as at least this, since a smaller one is known to be too good to be true.</summary>
    public double LeastError { get; set; }

    /// <summary>The variance of one sample's error, times the redundancy.</summary>
    public double Variance { get; private set; }

    /// <summary>The size of one solution, in the units of <see cref="Routine"/>.</summary>
    public int Work => 100 + (Count * Count * (12 + Count));

    /// <summary>Starts with no column. An error below <paramref name="leastError"/> is taken for round-off.</summary>
    public void Begin(IMoments data, int target, double samples, double leastError = 0)
    {
        _data = data;
        _target = target;
        Samples = samples;
        data.Squares(_squares);
        data.Products(target, _withTarget);
        LeastError = Math.Max(leastError, 1e-13 * _squares[target]) + 1e-290;
        Count = 0;
        _hasNewColumns = true;

        // The variance is approached from above, since from below a fit to few samples would take their errors for signal.
        _nextVariance = (FirstErrorShare * _squares[target] / Math.Max(samples, 1)) + LeastError;
        Redundancy = 1;
    }

    public void Add(int column)
    {
        _data!.Products(column, _products.AsSpan(Count * width, width));
        _columns[Count++] = column;
        _hasNewColumns = true;
    }

    public void RemoveAt(int index)
    {
        Count--;
        _hasNewColumns = true;
        _columns[index] = _columns[Count];
        Array.Copy(_products, Count * width, _products, index * width, width);
    }

    /// <summary>Fits; false if the data are not finite. The priors weigh by the variance that the last call found.</summary>
    public bool Solve() => Solve(_nextVariance);

    /// <summary>The same, under a given variance.</summary>
    public bool Solve(double variance)
    {
        if (_hasNewColumns)
        {
            Gather();
        }

        Variance = variance;
        Span<double> ridges = _ridges.AsSpan(0, Count);
        for (int i = 0; i < ridges.Length; i++)
        {
            ridges[i] = Ridge(_columns[i]) + 1e-300;
        }

        if (!_sweeper.Sweep(ridges, jitter: 1e-14) && !_sweeper.Sweep(ridges, jitter: 1e-9))
        {
            return false;
        }

        double error = _sweeper[Count, Count], freedom = Samples, size = 0;
        Error = Math.Max(error, LeastError);
        for (int i = 0; i < ridges.Length; i++)
        {
            double coefficient = _sweeper[i, Count], inverse = _sweeper[i, i];
            Coefficients[i] = coefficient;
            freedom -= 1 - (ridges[i] * inverse);
            error -= ridges[i] * coefficient * coefficient;
            size += Math.Abs(coefficient);
        }

        DegreesOfFreedom = freedom;
        _nextVariance = Redundancy * Math.Max(error, LeastError) / Math.Max(freedom, 1);
        return double.IsFinite(Error) && double.IsFinite(size);
    }

    /// <summary>The posterior covariance of the coefficients at two places in the fit.</summary>
    public double Covariance(int first, int second) => Variance * _sweeper[first, second];

    /// <summary>The size that this coefficient is expected to have.</summary>
    public double RootMeanSquare(int index) => Math.Sqrt((Coefficients[index] * Coefficients[index]) + Covariance(index, index));

    /// <summary>What the column at a place in the fit contributes to it.</summary>
    public Contribution Of(int index)
    {
        double information = 1 / _sweeper[index, index], coefficient = Coefficients[index];
        return new(coefficient, information, Error + (coefficient * coefficient * information), Error);
    }

    /// <summary>Prepares <see cref="IfAdded"/> for the present fit.</summary>
    public void Project()
    {
        // Row i is column i's products with all, less what the columns before it explain: a row of the Cholesky factor, extended.
        for (int i = 0; i < Count; i++)
        {
            Span<double> row = _projected.AsSpan(i * width, width);
            _products.AsSpan(i * width, width).CopyTo(row);
            for (int j = 0; j < i; j++)
            {
                Dense.AddScaled(row, -_projected[(j * width) + _columns[i]], _projected.AsSpan(j * width));
            }

            Dense.SetScaled(row, 1 / Math.Sqrt(_sweeper.Pivot(i)), row);
        }
    }

    /// <summary>What a column outside the fit would contribute. One that the fit's columns reproduce contributes nothing.</summary>
    public Contribution IfAdded(int column)
    {
        double novelty = _squares[column], correlation = _withTarget[column];
        for (int at = 0; at < Count * width; at += width)
        {
            novelty -= _projected[at + column] * _projected[at + column];
            correlation -= _projected[at + column] * _projected[at + _target];
        }

        if (!(novelty > 1e-10 * _squares[column]))
        {
            return new(0, Ridge(column), Error, Error);
        }

        double information = novelty + Ridge(column);
        return new(correlation / information, information, Error, Math.Max(Error - (correlation * correlation / information), LeastError));
    }

    /// <summary>The prior's share of a column's information.</summary>
    public double Ridge(int column) => Variance / (Prior[column] * Prior[column]);

    /// <summary>Hands over the moments of the columns in the fit, and last those of the target.</summary>
    private void Gather()
    {
        _hasNewColumns = false;
        _sweeper.Begin(Count + 1);
        for (int i = 0; i < Count; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                _sweeper.Set(i, j, _products[(i * width) + _columns[j]]);
            }

            _sweeper.Set(Count, i, _withTarget[_columns[i]]);
        }

        _sweeper.Set(Count, Count, _squares[_target]);
    }

    /// <summary>A column's coefficient, the error variance over that coefficient's variance, and the error without and with it.</summary>
    public readonly record struct Contribution(double Coefficient, double Information, double ErrorWithout, double ErrorWith);
}
