using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Phalanx.Files.Expressions;

/// <summary>
/// Four sines or cosines for about the price of one, to within two units in the last place. The runtime's vector sine is
/// slower, and stays unoptimised for most of a short run.
/// </summary>
internal static class Sines
{
    public const int Count = 4;

    /// <summary>The bench sets this, to see what is gained.</summary>
    public const string OffSwitch = "Phalanx.RuntimeSines";

    private const double LargestAngle = 1e6;

    // π/2 as the sum of three doubles, so that a sine near zero keeps its digits.
    private const double HalfPi = Math.PI / 2;
    private const double HalfPiMiddle = 6.123233995736766e-17;
    private const double HalfPiLow = -1.4973849048591698e-33;

    // Adding 1.5·2⁵² rounds to a whole number, and leaves that number in the lowest bits.
    private const double Rounder = 6755399441055744;

    /// <summary>Whether the processor has the fused multiply-add that this needs to be fast.</summary>
    public static bool IsFast { get; } =
        (Fma.IsSupported || AdvSimd.Arm64.IsSupported) && !(AppContext.TryGetSwitch(OffSwitch, out bool isOff) && isOff);

    /// <summary>The sine of each angle; the cosine where the lane's bit is set in <paramref name="cosines"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static Lanes Of(double a, double b, double c, double d, ulong cosines)
    {
        Lanes x = Vector256.Create(a, b, c, d);
        if (!Vector256.LessThanAll(Vector256.Abs(x), All(LargestAngle)))
        {
            return OneByOne(x, cosines);
        }

        // x = nπ/2 + r with |r| ≤ π/4, where the Taylor series below are exact to rounding.
        Lanes rounded = MultiplyAdd(x, All(1 / HalfPi), All(Rounder)), n = rounded - All(Rounder);
        Lanes r = MultiplyAdd(n, All(-HalfPiLow), MultiplyAdd(n, All(-HalfPiMiddle), MultiplyAdd(n, All(-HalfPi), x)));
        Lanes z = r * r, z2 = z * z, z4 = z2 * z2;
        Lanes sinHigh = Cubic(z, z2, -1 / 39916800.0, 1 / 6227020800.0, -1 / 1307674368000.0, 1 / 355687428096000.0);
        Lanes cosHigh = Cubic(z, z2, -1 / 3628800.0, 1 / 479001600.0, -1 / 87178291200.0, 1 / 20922789888000.0);
        Lanes sin = MultiplyAdd(r * z, MultiplyAdd(z4, sinHigh, Cubic(z, z2, -1 / 6.0, 1 / 120.0, -1 / 5040.0, 1 / 362880.0)), r);
        Lanes cos = MultiplyAdd(z, MultiplyAdd(z4, cosHigh, Cubic(z, z2, -1 / 2.0, 1 / 24.0, -1 / 720.0, 1 / 40320.0)), All(1));

        // By quarter turns the sine is sin r, cos r, -sin r, -cos r. A cosine is a quarter turn ahead.
        Vector256<ulong> one = Vector256<ulong>.One, bits = Vector256.Create(1, 2, 4, 8UL);
        Vector256<ulong> quarter = rounded.AsUInt64() + (Vector256.Equals(Vector256.Create(cosines) & bits, bits) & one);
        Lanes isOdd = Vector256.Equals(quarter & one, one).AsDouble(), signBit = (quarter >> 1 << 63).AsDouble();
        return Vector256.ConditionalSelect(isOdd, cos, sin) ^ signBit;
    }

    private static Lanes OneByOne(Lanes x, ulong cosines)
    {
        for (int lane = 0; lane < Count; lane++)
        {
            x = x.WithElement(lane, ((cosines >> lane) & 1) == 1 ? Math.Cos(x[lane]) : Math.Sin(x[lane]));
        }

        return x;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes All(double value) => Vector256.Create(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes MultiplyAdd(Lanes a, Lanes b, Lanes c) => Vector256.FusedMultiplyAdd(a, b, c);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Cubic(Lanes z, Lanes z2, double c0, double c1, double c2, double c3) =>
        MultiplyAdd(z2, MultiplyAdd(z, All(c3), All(c2)), MultiplyAdd(z, All(c1), All(c0)));
}
