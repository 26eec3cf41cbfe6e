using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Phalanx.Numerics;

/// <summary>
/// The sweep operator of regression, on the moments [A b; bᵀ c] of up to a given size. Sweeping all rows but the last leaves A⁻¹, the
/// coefficients A⁻¹b beside it, and in the corner the error c - bᵀA⁻¹b. Its pivots are those of Cholesky's method.
/// </summary>
internal sealed class Sweeper(int capacity)
{
    private readonly double[] _moments = new double[capacity * Wide.Padded(capacity)];
    private readonly double[] _swept = new double[capacity * Wide.Padded(capacity)];
    private readonly double[] _pivots = new double[capacity];
    private int _size;
    private int _stride;

    /// <summary>An entry of the swept matrix.</summary>
    public double this[int row, int column] => _swept[(row * _stride) + column];

    public double Pivot(int row) => _pivots[row];

    public void Begin(int size)
    {
        _size = size;
        _stride = Wide.Padded(size);
        _moments.AsSpan(0, size * _stride).Clear();
    }

    /// <summary>Sets a moment, and its mirror image.</summary>
    public void Set(int row, int column, double value) => _moments[(row * _stride) + column] = _moments[(column * _stride) + row] = value;

    /// <summary>
    /// Sweeps with each diagonal entry of A raised by a ridge, and then by a share. False if that is not positive definite.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Sweep(ReadOnlySpan<double> ridges, double jitter)
    {
        int size = _size, stride = _stride, lanes = stride / Wide.Count;
        Span<double> swept = _swept.AsSpan(0, size * stride);
        Span<Lanes> rows = Wide.AsLanes(swept);
        _moments.AsSpan(0, swept.Length).CopyTo(swept);
        for (int k = 0; k < ridges.Length; k++)
        {
            int diagonal = k * (stride + 1);
            double pivot = swept[diagonal] + ridges[k] + (jitter * (_moments[diagonal] + ridges[k])), inverse = 1 / pivot;
            if (pivot is not (> 0 and < double.PositiveInfinity))
            {
                return false;
            }

            _pivots[k] = pivot;

            // The lanes that hold the pivot's column come last, since the others read it.
            for (int done = 0, own = k / Wide.Count; done < lanes; done++)
            {
                int part = done == lanes - 1 ? own : done < own ? done : done + 1;
                Lanes isColumn = Vector512.Equals(Vector512<long>.Indices, Vector512.Create((long)k - (part * Wide.Count))).AsDouble();
                Lanes scaled = Vector512.ConditionalSelect(isColumn, Lanes.One, rows[(k * lanes) + part]) * inverse;
                for (int at = part, entry = k; at < rows.Length; at += lanes, entry += stride)
                {
                    rows[at] = Wide.MultiplyAdd(scaled, Wide.All(-swept[entry]), Vector512.AndNot(rows[at], isColumn));
                }

                rows[(k * lanes) + part] = scaled;
            }
        }

        return true;
    }
}
