using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Quad = System.Runtime.Intrinsics.Vector256<double>;

namespace Phalanx.Numerics;

/// <summary>Allocation-free kernels on short vectors and small row-major matrices.</summary>
internal static class Dense
{
    /// <summary>aᵀb over the length of <paramref name="a"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        b = b[..a.Length];
        Quad sums = Quad.Zero;
        int i = 0;
        for (; i <= a.Length - Vec.Lanes; i += Vec.Lanes)
        {
            sums += QuadAt(a, i) * QuadAt(b, i);
        }

        double sum = i > 0 ? Vector256.Sum(sums) : 0;
        for (; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    /// <summary>y = x. For so few numbers, the runtime's copy spends most of its time choosing how.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Copy(Span<double> y, ReadOnlySpan<double> x)
    {
        x = x[..y.Length];
        int i = 0;
        for (; i <= y.Length - Vec.Lanes; i += Vec.Lanes)
        {
            QuadAt(y, i) = QuadAt(x, i);
        }

        for (; i < y.Length; i++)
        {
            y[i] = x[i];
        }
    }

    /// <summary>y = 0, likewise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Clear(Span<double> y)
    {
        int i = 0;
        for (; i <= y.Length - Vec.Lanes; i += Vec.Lanes)
        {
            QuadAt(y, i) = Quad.Zero;
        }

        for (; i < y.Length; i++)
        {
            y[i] = 0;
        }
    }

    /// <summary>y += factor·x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<double> y, double factor, ReadOnlySpan<double> x)
    {
        x = x[..y.Length];
        int i = 0;
        for (; i <= y.Length - Vec.Lanes; i += Vec.Lanes)
        {
            QuadAt(y, i) += factor * QuadAt(x, i);
        }

        for (; i < y.Length; i++)
        {
            y[i] += factor * x[i];
        }
    }

    /// <summary>y = factor·x. The two may be the same vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void SetScaled(Span<double> y, double factor, ReadOnlySpan<double> x)
    {
        x = x[..y.Length];
        int i = 0;
        for (; i <= y.Length - Vec.Lanes; i += Vec.Lanes)
        {
            QuadAt(y, i) = factor * QuadAt(x, i);
        }

        for (; i < y.Length; i++)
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
        a = a[..(x.Length * y.Length)];
        int j = 0;
        for (; j <= y.Length - Vec.Lanes; j += Vec.Lanes)
        {
            Quad sums = Quad.Zero;
            for (int i = 0, at = j; i < x.Length; i++, at += y.Length)
            {
                sums += QuadAt(a, at) * x[i];
            }

            QuadAt(y, j) = sums;
        }

        for (; j < y.Length; j++)
        {
            double sum = 0;
            for (int i = 0, at = j; i < x.Length; i++, at += y.Length)
            {
                sum += a[at] * x[i];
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

    public static void Transpose(Span<double> transposed, ReadOnlySpan<double> a, int size)
    {
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                transposed[(j * size) + i] = a[(i * size) + j];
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
        // x - x is 0 for a finite x, and NaN for any other.
        Quad sums = Quad.Zero;
        double sum = 0;
        int i = 0;
        for (; i <= x.Length - Vec.Lanes; i += Vec.Lanes)
        {
            sums += QuadAt(x, i) - QuadAt(x, i);
        }

        for (; i < x.Length; i++)
        {
            sum += x[i] - x[i];
        }

        return sum == 0 && sums == Quad.Zero;
    }

    public static double[] Flatten(double[][] rows) => [.. rows.SelectMany(row => row)];

    public static double[][] ToRows(double[] matrix, int rows)
    {
        int columns = matrix.Length / rows;
        return [.. Enumerable.Range(0, rows).Select(i => matrix[(i * columns)..((i + 1) * columns)])];
    }

    /// <summary>Four numbers from a place on. The caller has checked that they are there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref Quad QuadAt(ReadOnlySpan<double> x, int at) =>
        ref Unsafe.As<double, Quad>(ref Unsafe.Add(ref MemoryMarshal.GetReference(x), (uint)at));
}
