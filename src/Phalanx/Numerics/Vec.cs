using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static System.Runtime.Intrinsics.Vector256;
using Quad = System.Runtime.Intrinsics.Vector256<double>;

namespace Phalanx.Numerics;

/// <summary>
/// A short vector, stored in quads of four numbers that the processor works on at once. Like an array, a copy shares its storage. The
/// last quad is padded with zeros, which whoever writes whole quads must keep.
/// </summary>
internal readonly struct Vec(int length)
{
    public const int Lanes = 4;

    /// <summary>A vector with one value everywhere, in the padding too, as a divisor needs.</summary>
    public Vec(int length, double value)
        : this(length) => Array.Fill(Quads, Create(value));

    public int Length { get; } = length;

    public Quad[] Quads { get; } = new Quad[QuadsFor(length)];

    public Span<double> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.As<Quad, double>(ref MemoryMarshal.GetArrayDataReference(Quads)), Length);
    }

    public ref double this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Span[index];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static implicit operator Span<double>(Vec vector) => vector.Span;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static implicit operator ReadOnlySpan<double>(Vec vector) => vector.Span;

    public static int QuadsFor(int length) => (length + Lanes - 1) >> 2;

    public Span<double>.Enumerator GetEnumerator() => Span.GetEnumerator();

    public double[] ToArray() => Span.ToArray();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Clear()
    {
        foreach (ref Quad quad in Quads.AsSpan())
        {
            quad = Quad.Zero;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(ReadOnlySpan<double> values) => Dense.Copy(Span, values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(Vec other)
    {
        for (int q = 0; q < Quads.Length; q++)
        {
            Quads[q] = other.Quads[q];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetScaled(double factor, Vec other)
    {
        for (int q = 0; q < Quads.Length; q++)
        {
            Quads[q] = factor * other.Quads[q];
        }
    }

    /// <summary>Adds to one number by way of its whole quad, which is quicker if that is read next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int index, double value) =>
        Quads[index >> 2] += Create(value) & IsZero(Create(0L, 1, 2, 3) ^ Create((long)index & (Lanes - 1))).AsDouble();

    /// <summary>a + factor·b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetSum(Vec a, double factor, Vec b)
    {
        for (int q = 0; q < Quads.Length; q++)
        {
            Quads[q] = a.Quads[q] + (factor * b.Quads[q]);
        }
    }

    /// <summary>Adds the product of two vectors, entry by entry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddProducts(Vec a, Vec b)
    {
        for (int q = 0; q < Quads.Length; q++)
        {
            Quads[q] += a.Quads[q] * b.Quads[q];
        }
    }

    /// <summary>Sets what is not finite to 0. Only a finite x has x - x = 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ZeroNonFinite()
    {
        foreach (ref Quad quad in Quads.AsSpan())
        {
            quad &= IsZero(quad - quad);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddScaled(double factor, Vec other)
    {
        for (int q = 0; q < Quads.Length; q++)
        {
            Quads[q] += factor * other.Quads[q];
        }
    }

    /// <summary>Moves a share of the way to another vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Approach(Vec other, double share)
    {
        for (int q = 0; q < Quads.Length; q++)
        {
            Quads[q] += share * (other.Quads[q] - Quads[q]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Dot(Vec other)
    {
        Quad sum = Quad.Zero;
        for (int q = 0; q < Quads.Length; q++)
        {
            sum += Quads[q] * other.Quads[q];
        }

        return Sum(sum);
    }

    /// <summary>‖x / scale‖, a length that does not depend on units.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ScaledNorm(Vec scale)
    {
        Quad sum = Quad.Zero;
        for (int q = 0; q < Quads.Length; q++)
        {
            Quad scaled = Quads[q] / scale.Quads[q];
            sum += scaled * scaled;
        }

        return Math.Sqrt(Sum(sum));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsFinite()
    {
        Quad sum = Quad.Zero;
        foreach (Quad quad in Quads)
        {
            sum += quad - quad;
        }

        return sum == Quad.Zero;
    }
}
