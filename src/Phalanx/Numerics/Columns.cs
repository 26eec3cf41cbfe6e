using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static System.Runtime.Intrinsics.Vector256;
using Quad = System.Runtime.Intrinsics.Vector256<double>;

namespace Phalanx.Numerics;

/// <summary>A small matrix whose columns are stored as a <see cref="Vec"/> is, so that products with it work on whole quads.</summary>
internal readonly struct Columns(int rows, int count)
{
    private readonly int _rows = rows;
    private readonly int _height = Vec.QuadsFor(rows);

    public Quad[] Quads { get; } = new Quad[Vec.QuadsFor(rows) * count];

    public ref double this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Column(column)[row];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Column(int column) =>
        MemoryMarshal.CreateSpan(ref Unsafe.As<Quad, double>(ref Quads[column * _height]), _rows);

    public void Clear() => Array.Clear(Quads);

    public void CopyFrom(in Columns other)
    {
        for (int q = 0; q < Quads.Length; q++)
        {
            Quads[q] = other.Quads[q];
        }
    }

    /// <summary>Moves a share of the way to another matrix.</summary>
    public void Approach(in Columns other, double share)
    {
        for (int q = 0; q < Quads.Length; q++)
        {
            Quads[q] += share * (other.Quads[q] - Quads[q]);
        }
    }

    /// <summary>Takes over a matrix that is given row by row.</summary>
    public void Set(ReadOnlySpan<double> matrix, int columns)
    {
        Quad[] quads = Quads;
        for (int first = 0, to = 0; first < columns; first++)
        {
            for (int q = 0, at = first; q < _height; q++, at += Vec.Lanes * columns)
            {
                quads[to++] =
                    Create(matrix[at], Entry(matrix, at + columns), Entry(matrix, at + (2 * columns)), Entry(matrix, at + (3 * columns)));
            }
        }
    }

    /// <summary>y = offset + this·x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Affine(Vec y, Vec offset, ReadOnlySpan<double> x)
    {
        Quad[] quads = Quads;
        for (int q = 0, height = _height; q < height; q++)
        {
            Quad sum = Quad.Zero;
            for (int l = 0, at = q; l < x.Length; l++, at += height)
            {
                sum += quads[at] * x[l];
            }

            y.Quads[q] = offset.Quads[q] + sum;
        }
    }

    /// <summary>y = this·diag(gain)·x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Multiply(Vec y, ReadOnlySpan<double> gain, ReadOnlySpan<double> x)
    {
        Quad[] quads = Quads;
        for (int q = 0, height = _height; q < height; q++)
        {
            Quad sum = Quad.Zero;
            for (int l = 0, at = q; l < x.Length; l++, at += height)
            {
                sum += quads[at] * (gain[l] * x[l]);
            }

            y.Quads[q] = sum;
        }
    }

    /// <summary>A column's product with a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Dot(int column, Vec x)
    {
        Quad[] quads = Quads, others = x.Quads;
        Quad sum = Quad.Zero;
        for (int q = 0, at = column * others.Length; q < others.Length; q++)
        {
            sum += quads[at + q] * others[q];
        }

        return Sum(sum);
    }

    /// <summary>y += factor · a column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddTo(Vec y, double factor, int column)
    {
        Quad[] quads = Quads, sums = y.Quads;
        for (int q = 0, at = column * sums.Length; q < sums.Length; q++)
        {
            sums[q] += factor * quads[at + q];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Entry(ReadOnlySpan<double> matrix, int at) => (uint)at < (uint)matrix.Length ? matrix[at] : 0;
}
