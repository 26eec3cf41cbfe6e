namespace Phalanx.Numerics;

/// <summary>LU factorisation with partial pivoting, in storage that is reused.</summary>
internal sealed class Lu(int size)
{
    private readonly double[] _factors = new double[size * size];
    private readonly int[] _pivots = new int[size];

    /// <summary>Factors a square matrix; false if it is singular or not finite.</summary>
    public bool Factor(ReadOnlySpan<double> matrix)
    {
        Span<double> a = _factors;
        matrix.CopyTo(a);
        for (int k = 0; k < size; k++)
        {
            int pivot = k;
            for (int i = k + 1; i < size; i++)
            {
                if (Math.Abs(a[(i * size) + k]) > Math.Abs(a[(pivot * size) + k]))
                {
                    pivot = i;
                }
            }

            _pivots[k] = pivot;
            SwapRows(a, k, pivot);
            double diagonal = a[(k * size) + k];
            if (diagonal == 0 || !double.IsFinite(diagonal))
            {
                return false;
            }

            for (int i = k + 1; i < size; i++)
            {
                double multiplier = a[(i * size) + k] /= diagonal;
                Dense.AddScaled(a.Slice((i * size) + k + 1, size - k - 1), -multiplier, a[((k * size) + k + 1)..]);
            }
        }

        return true;
    }

    /// <summary>Replaces b by A⁻¹b.</summary>
    public void Solve(Span<double> b)
    {
        ReadOnlySpan<double> a = _factors;
        for (int i = 0; i < size; i++)
        {
            (b[i], b[_pivots[i]]) = (b[_pivots[i]], b[i]);
        }

        for (int i = 1; i < size; i++)
        {
            b[i] -= Dense.Dot(a.Slice(i * size, i), b);
        }

        for (int i = size - 1; i >= 0; i--)
        {
            b[i] = (b[i] - Dense.Dot(b[(i + 1)..size], a[((i * size) + i + 1)..])) / a[(i * size) + i];
        }
    }

    /// <summary>Solves for all columns of the identity at once: whole rows vectorise, and single columns do not.</summary>
    public void Invert(Span<double> inverse)
    {
        ReadOnlySpan<double> a = _factors;
        Span<double> known = stackalloc double[size];
        Dense.SetIdentity(inverse, size);
        for (int i = 0; i < size; i++)
        {
            SwapRows(inverse, i, _pivots[i]);
        }

        for (int i = 1; i < size; i++)
        {
            Dense.TransposedProduct(known, inverse, a.Slice(i * size, i));
            Dense.AddScaled(inverse.Slice(i * size, size), -1, known);
        }

        for (int i = size - 1; i >= 0; i--)
        {
            Dense.TransposedProduct(known, inverse[((i + 1) * size)..], a.Slice((i * size) + i + 1, size - i - 1));
            for (int j = 0; j < size; j++)
            {
                inverse[(i * size) + j] = (inverse[(i * size) + j] - known[j]) / a[(i * size) + i];
            }
        }
    }

    /// <summary>log |det A|.</summary>
    public double LogDeterminant()
    {
        double sum = 0;
        for (int i = 0; i < size; i++)
        {
            sum += Math.Log(Math.Abs(_factors[(i * size) + i]));
        }

        return sum;
    }

    private void SwapRows(Span<double> a, int first, int second)
    {
        for (int j = 0; first != second && j < size; j++)
        {
            (a[(first * size) + j], a[(second * size) + j]) = (a[(second * size) + j], a[(first * size) + j]);
        }
    }
}
