using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Phalanx.Numerics;

/// <summary>
/// Kernels on eight numbers at once, for rows padded to a multiple of eight. A processor with narrower vectors does each in
/// parts. The runtime's vector exponential and logarithm take three times as long, for special cases that cannot occur here.
/// </summary>
internal static class Wide
{
    public const int Count = 8;
    private const double Ln2High = 0.6931471805599453, Ln2Low = 2.3190468138462996e-17;

    // Adding 1.5·2⁵² rounds to a whole number, and leaves that number in the lowest bits.
    private const double Rounder = 6755399441055744;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Padded(int length) => (length + Count - 1) & -Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Lanes> AsLanes(Span<double> row) => MemoryMarshal.Cast<double, Lanes>(row);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes All(double value) => Vector512.Create(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes MultiplyAdd(Lanes a, Lanes b, Lanes c) => Vector512.MultiplyAddEstimate(a, b, c);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<Lanes> a, ReadOnlySpan<Lanes> b)
    {
        Lanes sum = Lanes.Zero;
        for (int k = 0; k < a.Length; k++)
        {
            sum = MultiplyAdd(a[k], b[k], sum);
        }

        return Vector512.Sum(sum);
    }

    /// <summary>Two products in the time of one, since each sum waits only for itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (double First, double Second) Dots(ReadOnlySpan<Lanes> a, ReadOnlySpan<Lanes> first, ReadOnlySpan<Lanes> second)
    {
        Lanes one = Lanes.Zero, other = Lanes.Zero;
        first = first[..a.Length];
        second = second[..a.Length];
        for (int k = 0; k < a.Length; k++)
        {
            one = MultiplyAdd(a[k], first[k], one);
            other = MultiplyAdd(a[k], second[k], other);
        }

        return (Vector512.Sum(one), Vector512.Sum(other));
    }

    /// <summary>y += factor·x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<Lanes> y, double factor, ReadOnlySpan<Lanes> x)
    {
        Lanes wide = All(factor);
        for (int k = 0; k < y.Length; k++)
        {
            y[k] = MultiplyAdd(x[k], wide, y[k]);
        }
    }

    /// <summary>
    /// Replaces each x by factor·(k₁|x|ᵖ + k₂|x|^q) sgn x. Its slope is the secant of the first term plus the tangent of the second.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void SumOfPowers(
        Span<double> x, Span<double> factors, Span<double> slopes, (double Gain, double Power) first, (double Gain, double Power) second)
    {
        // Two short loops overlap their iterations better than one long one.
        Span<Lanes> values = AsLanes(x), scales = AsLanes(factors), logs = AsLanes(slopes)[..values.Length];
        for (int k = 0; k < logs.Length; k++)
        {
            logs[k] = Log(Vector512.MaxNative(Vector512.Abs(values[k]), All(1e-14)));
        }

        (Lanes lowPower, Lanes highPower, Lanes k1, Lanes k2, Lanes q) =
            (All(first.Power - 1), All(second.Power - 1), All(first.Gain), All(second.Gain), All(second.Power));
        for (int k = 0; k < logs.Length; k++)
        {
            Lanes low = Exp(logs[k] * lowPower) * (k1 * scales[k]), high = Exp(logs[k] * highPower) * (k2 * scales[k]);
            logs[k] = MultiplyAdd(high, q, low);
            values[k] *= low + high;
        }
    }

    /// <summary>eˣ to about 1e-14, with x cut off at ±700.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Exp(Lanes x)
    {
        // x = n·ln 2 + r with |r| ≤ ln 2 / 2; Taylor's series gives eʳ, and n goes into the exponent bits.
        x = Vector512.MinNative(Vector512.MaxNative(x, All(-700)), All(700));
        Lanes rounded = MultiplyAdd(x, All(1 / Ln2High), All(Rounder)), n = rounded - All(Rounder);
        Lanes r = MultiplyAdd(n, All(-Ln2Low), MultiplyAdd(n, All(-Ln2High), x)), r2 = r * r, r4 = r2 * r2;
        Lanes high = MultiplyAdd(r4, All(1 / 479001600.0), Cubic(r, r2, 1 / 40320.0, 1 / 362880.0, 1 / 3628800.0, 1 / 39916800.0));
        Lanes middle = MultiplyAdd(r4, high, Cubic(r, r2, 1 / 24.0, 1 / 120.0, 1 / 720.0, 1 / 5040.0));
        return (MultiplyAdd(r4, middle, Cubic(r, r2, 1, 1, 1 / 2.0, 1 / 6.0)).AsInt64() + (rounded.AsInt64() << 52)).AsDouble();
    }

    /// <summary>The logarithm of a normal positive number, to about 1e-15.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Log(Lanes x)
    {
        // x = 2ⁿm with √½ ≤ m < √2, and log m = 2 atanh s for s = (m - 1)/(m + 1).
        Vector512<long> n = (x.AsInt64() - All(0.7071067811865476).AsInt64()) >> 52;
        Lanes m = (x.AsInt64() - (n << 52)).AsDouble(), s = (m - Lanes.One) / (m + Lanes.One), z = s * s, z2 = z * z, z4 = z2 * z2;
        Lanes high = MultiplyAdd(z4, All(2 / 17.0), Cubic(z, z2, 2 / 9.0, 2 / 11.0, 2 / 13.0, 2 / 15.0));
        Lanes whole = (n + All(Rounder).AsInt64()).AsDouble() - All(Rounder);
        return MultiplyAdd(whole, All(Ln2High), s * MultiplyAdd(z4, high, Cubic(z, z2, 2, 2 / 3.0, 2 / 5.0, 2 / 7.0)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Cubic(Lanes z, Lanes z2, double c0, double c1, double c2, double c3) =>
        MultiplyAdd(z2, MultiplyAdd(z, All(c3), All(c2)), MultiplyAdd(z, All(c1), All(c0)));
}
