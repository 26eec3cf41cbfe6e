namespace Phalanx.Numerics;

/// <summary>A = L Lᵀ for a symmetric positive definite matrix of up to a given size, in storage that is reused.</summary>
internal sealed class Cholesky(int capacity)
{
    private readonly double[] _lower = new double[capacity * capacity];
    private int _size;

    /// <summary>The entry of L in a row and a column, for column ≤ row.</summary>
    public double this[int row, int column] => _lower[(row * _size) + column];

    /// <summary>
    /// Factors A + jitter·diag(A), reading the lower triangle. False if that is not positive definite.
    /// </summary>
    public bool Factor(ReadOnlySpan<double> matrix, int size, double jitter = 0)
    {
        _size = size;
        Span<double> lower = _lower;

        // Column by column, because the entries of a column do not wait for each other.
        for (int j = 0; j < size; j++)
        {
            ReadOnlySpan<double> known = lower.Slice(j * size, j);
            double pivot = (matrix[(j * size) + j] * (1 + jitter)) - Dense.Dot(known, known);
            if (!(pivot > 0) || !double.IsFinite(pivot))
            {
                return false;
            }

            double diagonal = lower[(j * size) + j] = Math.Sqrt(pivot);
            for (int row = (j + 1) * size; row < size * size; row += size)
            {
                lower[row + j] = (matrix[row + j] - Dense.Dot(known, lower[row..])) / diagonal;
            }
        }

        return true;
    }

    /// <summary>Replaces b by L⁻¹b.</summary>
    public void SolveLower(Span<double> b)
    {
        for (int i = 0; i < _size; i++)
        {
            b[i] = (b[i] - Dense.Dot(_lower.AsSpan(i * _size, i), b)) / this[i, i];
        }
    }

    /// <summary>Replaces b by L⁻ᵀb.</summary>
    public void SolveUpper(Span<double> b)
    {
        for (int i = _size - 1; i >= 0; i--)
        {
            b[i] /= this[i, i];
            Dense.AddScaled(b[..i], -b[i], _lower.AsSpan(i * _size));
        }
    }

    /// <summary>Replaces b by A⁻¹b.</summary>
    public void Solve(Span<double> b)
    {
        SolveLower(b);
        SolveUpper(b);
    }

    /// <summary>y = Lᵀx.</summary>
    public void MultiplyUpper(Span<double> y, ReadOnlySpan<double> x)
    {
        y.Clear();
        for (int i = 0; i < _size; i++)
        {
            Dense.AddScaled(y[..(i + 1)], x[i], _lower.AsSpan(i * _size));
        }
    }

    /// <summary>xᵀA⁻¹x. Overwrites x.</summary>
    public double InverseForm(Span<double> x)
    {
        SolveLower(x);
        return Dense.Dot(x[.._size], x);
    }

    /// <summary>λmin(A) by inverse iteration, which approaches it from above.</summary>
    public double SmallestEigenvalue()
    {
        Span<double> vector = stackalloc double[_size];
        for (int i = 0; i < _size; i++)
        {
            vector[i] = Math.Cos(1 + (2.4 * i));
        }

        double growth = 0;
        for (int iteration = 0; iteration < 30; iteration++)
        {
            Dense.SetScaled(vector, 1 / Dense.Norm(vector), vector);
            Solve(vector);
            double previous = growth;
            growth = Dense.Norm(vector);
            if (growth - previous < 1e-4 * growth)
            {
                break;
            }
        }

        return 1 / growth;
    }

    /// <summary>Whether a symmetric matrix is positive semidefinite, up to a tolerance relative to its diagonal.</summary>
    public bool IsSemidefinite(ReadOnlySpan<double> matrix, int size, double tolerance)
    {
        Span<double> shifted = size <= 32 ? stackalloc double[size * size] : new double[size * size];
        matrix.CopyTo(shifted);
        Dense.AddToDiagonal(shifted, size, (1e-13 * Dense.MaxAbs(matrix)) + 1e-300);
        return Factor(shifted, size, tolerance);
    }
}
