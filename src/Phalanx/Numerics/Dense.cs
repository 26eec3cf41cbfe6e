using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Phalanx.Numerics;

/// <summary>Allocation-free kernels on short vectors and small row-major matrices.</summary>
internal static class Dense
{
    /// <summary>aᵀb over the length of <paramref name="a"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        b = b[..a.Length];
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    /// <summary>y += factor·x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<double> y, double factor, ReadOnlySpan<double> x)
    {
        x = x[..y.Length];
        for (int i = 0; i < y.Length; i++)
        {
            y[i] += factor * x[i];
        }
    }

    /// <summary>y = factor·x. The two may be the same vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void SetScaled(Span<double> y, double factor, ReadOnlySpan<double> x)
    {
        x = x[..y.Length];
        for (int i = 0; i < y.Length; i++)
        {
            y[i] = factor * x[i];
        }
    }

    /// <summary>y = from + share·(to - from).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Blend(Span<double> y, ReadOnlySpan<double> from, ReadOnlySpan<double> to, double share)
    {
        for (int i = 0; i < y.Length; i++)
        {
            y[i] = from[i] + (share * (to[i] - from[i]));
        }
    }

    /// <summary>y += factor·A x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddProduct(Span<double> y, double factor, ReadOnlySpan<double> a, ReadOnlySpan<double> x)
    {
        for (int i = 0; i < y.Length; i++)
        {
            y[i] += factor * Dot(x, a[(i * x.Length)..]);
        }
    }

    /// <summary>y = Aᵀx.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void TransposedProduct(Span<double> y, ReadOnlySpan<double> a, ReadOnlySpan<double> x)
    {
        int j = 0;
        for (; j + Vector256<double>.Count <= y.Length; j += Vector256<double>.Count)
        {
            Vector256<double> sums = Vector256<double>.Zero;
            for (int i = 0; i < x.Length; i++)
            {
                sums += Vector256.Create(a.Slice((i * y.Length) + j, Vector256<double>.Count)) * x[i];
            }

            sums.CopyTo(y[j..]);
        }

        for (; j < y.Length; j++)
        {
            double sum = 0;
            for (int i = 0; i < x.Length; i++)
            {
                sum += a[(i * y.Length) + j] * x[i];
            }

            y[j] = sum;
        }
    }

    /// <summary>xᵀA x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double QuadraticForm(ReadOnlySpan<double> a, ReadOnlySpan<double> x)
    {
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
        {
            sum += x[i] * Dot(x, a[(i * x.Length)..]);
        }

        return sum;
    }

    /// <summary>C = A B, where A has <paramref name="rows"/> rows and B has <paramref name="columns"/> columns.</summary>
    public static void Multiply(Span<double> c, ReadOnlySpan<double> a, ReadOnlySpan<double> b, int rows, int columns)
    {
        int inner = a.Length / rows;
        for (int i = 0; i < rows; i++)
        {
            TransposedProduct(c.Slice(i * columns, columns), b, a.Slice(i * inner, inner));
        }
    }

    /// <summary>S += factor·B W Bᵀ, where B has <paramref name="rows"/> rows and W is square.</summary>
    public static void AddCongruence(Span<double> s, double factor, ReadOnlySpan<double> b, ReadOnlySpan<double> w, int rows)
    {
        int inner = b.Length / rows;
        for (int c = 0; c < inner; c++)
        {
            for (int other = 0; other < inner; other++)
            {
                // W is mostly diagonal and B mostly zero.
                double weight = factor * w[(c * inner) + other];
                for (int i = 0; i < rows && weight != 0; i++)
                {
                    double left = weight * b[(i * inner) + c];
                    for (int j = 0; j < rows && left != 0; j++)
                    {
                        s[(i * rows) + j] += left * b[(j * inner) + other];
                    }
                }
            }
        }
    }

    public static void SetIdentity(Span<double> a, int size)
    {
        a.Clear();
        AddToDiagonal(a, size, 1);
    }

    public static void AddToDiagonal(Span<double> a, int size, double value)
    {
        for (int i = 0; i < size; i++)
        {
            a[(i * size) + i] += value;
        }
    }

    public static void Symmetrize(Span<double> a, int size)
    {
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < i; j++)
            {
                a[(i * size) + j] = a[(j * size) + i] = (a[(i * size) + j] + a[(j * size) + i]) / 2;
            }
        }
    }

    public static double Norm(ReadOnlySpan<double> x) => Math.Sqrt(Dot(x, x));

    /// <summary>‖x / scale‖, a length that does not depend on units.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double ScaledNorm(ReadOnlySpan<double> x, ReadOnlySpan<double> scale)
    {
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
        {
            double scaled = x[i] / scale[i];
            sum += scaled * scaled;
        }

        return Math.Sqrt(sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double MaxAbs(ReadOnlySpan<double> x)
    {
        double largest = 0;
        foreach (double value in x)
        {
            largest = Math.Max(largest, Math.Abs(value));
        }

        return largest;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsFinite(ReadOnlySpan<double> x)
    {
        foreach (double value in x)
        {
            if (!double.IsFinite(value))
            {
                return false;
            }
        }

        return true;
    }

    public static double[] Flatten(double[][] rows) => [.. rows.SelectMany(row => row)];

    public static double[][] ToRows(double[] matrix, int rows)
    {
        int columns = matrix.Length / rows;
        return [.. Enumerable.Range(0, rows).Select(i => matrix[(i * columns)..((i + 1) * columns)])];
    }
}
