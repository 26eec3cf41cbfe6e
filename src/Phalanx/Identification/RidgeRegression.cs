using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// Fits one column of a sum of outer products on some of the others, with a Gaussian prior on each coefficient and the noise
/// level taken from the residual.
/// </summary>
internal sealed class RidgeRegression(int width, int capacity, int firstKnown, int known)
{
    private readonly Cholesky _cholesky = new(capacity);
    private readonly double[] _normal = new double[capacity * capacity];
    private readonly double[] _work = new double[capacity];
    private int _target;
    private double _noise;

    /// <summary>The columns to fit on; the first <see cref="Count"/> are in use.</summary>
    public int[] Columns { get; } = new int[capacity];

    /// <summary>The prior standard deviation of each coefficient.</summary>
    public double[] Prior { get; } = new double[capacity];

    public double[] Coefficients { get; } = new double[capacity];

    public int Count { get; set; }

    /// <summary>The target is taken together with these multiples of the columns from <c>firstKnown</c> on.</summary>
    public double[] Known { get; } = new double[known];

    /// <summary>
    /// Fits, treating the data as <paramref name="samples"/> independent rows whose squared errors sum to at least
    /// <paramref name="leastError"/>. False if they are not finite.
    /// </summary>
    public bool Fit(ReadOnlySpan<double> sums, int target, double samples, double leastError = 0)
    {
        (_target, _noise) = (target, 0);
        for (int pass = 0; pass < 2; pass++)
        {
            _noise = pass == 0 ? 0 : Math.Max(Error(sums), leastError) / Math.Max(samples - Count, 1);
            for (int i = 0; i < Count; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    _normal[(i * Count) + j] = At(sums, Columns[i], Columns[j]);
                }

                _normal[(i * Count) + i] += (_noise / (Prior[i] * Prior[i])) + 1e-300;
                Coefficients[i] = WithTarget(sums, Columns[i]);
            }

            if (!_cholesky.Factor(_normal, Count, jitter: 1e-14) && !_cholesky.Factor(_normal, Count, jitter: 1e-10))
            {
                return false;
            }

            _cholesky.Solve(Coefficients);
        }

        return Dense.IsFinite(Coefficients.AsSpan(0, Count));
    }

    /// <summary>The weighted sum of the fit's squared errors, on any data; never below what round-off can resolve.</summary>
    public double Error(ReadOnlySpan<double> sums)
    {
        double total = WithTarget(sums, _target);
        for (int j = 0; j < known; j++)
        {
            total += Known[j] * WithTarget(sums, firstKnown + j);
        }

        double error = total;
        for (int i = 0; i < Count; i++)
        {
            double predicted = 0;
            for (int j = 0; j < Count; j++)
            {
                predicted += At(sums, Columns[i], Columns[j]) * Coefficients[j];
            }

            error += Coefficients[i] * (predicted - (2 * WithTarget(sums, Columns[i])));
        }

        return Math.Max(error, 1e-15 * total);
    }

    /// <summary>A coefficient's posterior standard deviation as a share of its prior one: 1 if the data say nothing about it.</summary>
    public double Doubt(int index)
    {
        Array.Clear(_work);
        _work[index] = 1;
        return _noise == 0 ? 0 : Math.Sqrt(_noise * _cholesky.InverseForm(_work)) / Prior[index];
    }

    /// <summary>The column in a range that would lower the error most, or -1 if none adds anything new.</summary>
    public int BestAddition(ReadOnlySpan<double> sums, int from, int to)
    {
        int best = -1;
        double bestGain = 0;
        for (int column = from; column < to; column++)
        {
            for (int i = 0; i < Count; i++)
            {
                _work[i] = At(sums, Columns[i], column);
            }

            double correlation = WithTarget(sums, column) - Dense.Dot(_work.AsSpan(0, Count), Coefficients);
            double novelty = At(sums, column, column) - _cholesky.InverseForm(_work);
            if (novelty > 1e-9 * At(sums, column, column) && correlation * correlation > bestGain * novelty
                && !Columns.AsSpan(0, Count).Contains(column))
            {
                (best, bestGain) = (column, correlation * correlation / novelty);
            }
        }

        return best;
    }

    private double WithTarget(ReadOnlySpan<double> sums, int column)
    {
        double sum = At(sums, column, _target);
        for (int j = 0; j < known; j++)
        {
            sum += Known[j] * At(sums, column, firstKnown + j);
        }

        return sum;
    }

    private double At(ReadOnlySpan<double> sums, int i, int j) => sums[(Math.Max(i, j) * width) + Math.Min(i, j)];
}
