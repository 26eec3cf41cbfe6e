using System.Runtime.CompilerServices;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Phalanx.Numerics;

/// <summary>A matrix with long rows, which are padded with zeros so that <see cref="Wide"/> kernels run along them.</summary>
internal sealed class WideMatrix(int rows, int columns)
{
    private readonly int _stride = Wide.Padded(columns);
    private readonly double[] _entries = new double[rows * Wide.Padded(columns)];
    private readonly double[] _weighted = new double[Wide.Padded(columns)];

    /// <summary>The padded length of the part of each row that is in use. A vector that goes with the rows has this length too.</summary>
    public int Width { get; private set; } = Wide.Padded(columns);

    public ref double this[int row, int column] => ref _entries[(row * _stride) + column];

    /// <summary>Leaves the later columns, which must be zero, out of all work.</summary>
    public void Use(int count) => Width = Wide.Padded(count);

    public void Clear() => Array.Clear(_entries);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Row(int row) => _entries.AsSpan(row * _stride, Width);

    /// <summary>y = offset + Aᵀx.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CombineRows(Span<double> y, Span<double> offset, ReadOnlySpan<double> x)
    {
        Span<Lanes> sums = Wide.AsLanes(y);
        ReadOnlySpan<Lanes> before = Wide.AsLanes(offset)[..sums.Length];
        for (int i = 0; i < x.Length; i += 2)
        {
            // Two rows in a pass; an odd last one counts once.
            int next = Math.Min(i + 1, x.Length - 1);
            ReadOnlySpan<Lanes> first = LanesOf(i)[..sums.Length], second = LanesOf(next)[..sums.Length];
            Lanes firstWeight = Wide.All(x[i]), secondWeight = Wide.All(next > i ? x[next] : 0);
            for (int k = 0; k < sums.Length; k++)
            {
                sums[k] = Wide.MultiplyAdd(second[k], secondWeight, Wide.MultiplyAdd(first[k], firstWeight, before[k]));
            }

            before = sums;
        }
    }

    /// <summary>y = Ax.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(Span<double> y, Span<double> x)
    {
        for (int i = 0; i < y.Length; i += 2)
        {
            int next = Math.Min(i + 1, y.Length - 1);
            (y[i], y[next]) = Wide.Dots(Wide.AsLanes(x), LanesOf(i), LanesOf(next));
        }
    }

    /// <summary>The lower triangle of A·diag(weights)·Aᵀ; without weights, of AAᵀ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gram(Span<double> weights, Span<double> gram)
    {
        for (int i = 0; i < rows; i++)
        {
            Span<Lanes> row = weights.IsEmpty ? LanesOf(i) : Weighted(LanesOf(i), Wide.AsLanes(weights));
            int j = 0;
            for (; j < i; j += 2)
            {
                (gram[(i * rows) + j], gram[(i * rows) + j + 1]) = Wide.Dots(row, LanesOf(j), LanesOf(j + 1));
            }

            if (j == i)
            {
                gram[(i * rows) + j] = Wide.Dot(row, LanesOf(j));
            }
        }
    }

    /// <summary>Replaces A by L⁻¹A.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveLower(Cholesky factor)
    {
        for (int i = 0; i < rows; i++)
        {
            Span<Lanes> row = LanesOf(i);
            for (int j = 0; j < i; j++)
            {
                Wide.AddScaled(row, -factor[i, j], LanesOf(j));
            }

            for (int k = 0; k < row.Length; k++)
            {
                row[k] /= factor[i, i];
            }
        }
    }

    /// <summary>Adds each column's sum of squares over the first rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddColumnSquares(int count, Span<double> squares)
    {
        Span<Lanes> sums = Wide.AsLanes(squares);
        for (int i = 0; i < count; i++)
        {
            Span<Lanes> row = LanesOf(i);
            for (int at = 0; at < sums.Length; at++)
            {
                sums[at] = Wide.MultiplyAdd(row[at], row[at], sums[at]);
            }
        }
    }

    /// <summary>Writes one column's product with every column, over the first rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ColumnProducts(int count, int column, Span<double> products)
    {
        Span<Lanes> sums = Wide.AsLanes(products), all = Wide.AsLanes(_entries);
        double[] entries = _entries;
        int lanes = _stride / Wide.Count, end = count * lanes;
        for (int first = 0; first < sums.Length; first++)
        {
            // Two sums, since each waits for its last addition.
            Lanes even = Lanes.Zero, odd = Lanes.Zero;
            int at = 0;
            for (; at + lanes < end; at += 2 * lanes)
            {
                even = Wide.MultiplyAdd(all[at + first], Wide.All(entries[(at * Wide.Count) + column]), even);
                odd = Wide.MultiplyAdd(all[at + lanes + first], Wide.All(entries[((at + lanes) * Wide.Count) + column]), odd);
            }

            sums[first] = odd + (at < end ? Wide.MultiplyAdd(all[at + first], Wide.All(entries[(at * Wide.Count) + column]), even) : even);
        }
    }

    /// <summary>Replaces the first rows by what a filter makes of each column, given its steps, and writes its last drift.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FilterColumns(ReadOnlySpan<InnovationStep> steps, Span<double> lastDrift)
    {
        Span<Lanes> noise = stackalloc Lanes[Width / Wide.Count], drift = stackalloc Lanes[noise.Length];
        Span<Lanes> before = stackalloc Lanes[noise.Length];
        for (int i = 0; i < steps.Length; i++)
        {
            InnovationStep step = steps[i];
            Span<Lanes> row = LanesOf(i);
            for (int at = 0; at < row.Length; at++)
            {
                Lanes innovation = row[at] - drift[at] + (noise[at] * step.FromNoise);
                noise[at] = innovation * step.ToNoise;
                drift[at] += innovation * step.ToDrift;
                row[at] = (innovation * step.Scale) - (before[at] * step.FromBefore);
                before[at] = innovation;
            }
        }

        drift.CopyTo(Wide.AsLanes(lastDrift));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Lanes> LanesOf(int row) => Wide.AsLanes(Row(row));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Lanes> Weighted(Span<Lanes> row, Span<Lanes> weights)
    {
        Span<Lanes> product = Wide.AsLanes(_weighted)[..row.Length];
        for (int k = 0; k < product.Length; k++)
        {
            product[k] = row[k] * weights[k];
        }

        return product;
    }
}
