using System.Buffers.Text;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Phalanx.Files.Results;

/// <summary>
/// Spells a double with the fewest digits that read back exactly, in a third of the runtime's time: spelling is
/// most of the cost of a trajectory. The method is R. Giulietti's, "The Schubfach way to render doubles" (2020).
/// </summary>
internal static class ShortestDecimal
{
    public const int LongestText = 24;

    /// <summary>The bench sets this, to see what is gained.</summary>
    public const string OffSwitch = "Phalanx.RuntimeDecimals";

    // Beyond these powers of ten, which simulations seldom reach, the runtime does the work.
    private const int LargestPower = 64;

    private static readonly bool IsOff = AppContext.TryGetSwitch(OffSwitch, out bool isOff) && isOff;
    private static readonly UInt128[] Powers =
        [.. Enumerable.Range(-LargestPower, (2 * LargestPower) + 1).Select(LeadingBitsOfTenTo)];

    /// <summary>Writes the number in ASCII, and returns the length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Write(double value, Span<byte> text)
    {
        long bits = BitConverter.DoubleToInt64Bits(value);
        if (bits == 0)
        {
            text[0] = (byte)'0';
            return 1;
        }

        // value = ±c·2^q. At a power of two the gap below is half the gap above; those are left to the runtime too.
        const long Hidden = 1L << 52;
        ulong c = (ulong)((bits & (Hidden - 1)) | Hidden);
        int q = (int)((bits >> 52) & 0x7FF) - 1075;
        int k = (q * 1262611) >> 22; // ⌊log₁₀ 2^q⌋
        if (IsOff || c == Hidden || Math.Abs(k) > LargestPower || Math.Abs(value) >= 1e15)
        {
            Utf8Formatter.TryFormat(value, text, out int length);
            return length;
        }

        text[0] = (byte)'-';
        int sign = bits < 0 ? 1 : 0;
        return sign + Lay(Digits(c, q, k), k, text[sign..]);
    }

    /// <summary>
    /// The best s for which s·10^k rounds to c·2^q: a multiple of ten if there is one, and otherwise the nearest.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Digits(ulong c, int q, int k)
    {
        // The value and the ends of its rounding interval, in quarters of 10^k. An odd c does not own its ends.
        UInt128 power = Powers[LargestPower - k];
        int shift = q + FloorLog2OfTenTo(-k) + 1;
        ulong middle = Scale(power, (4 * c) << shift);
        ulong low = Scale(power, ((4 * c) - 2) << shift) + (c & 1);
        ulong high = Scale(power, ((4 * c) + 2) << shift) - (c & 1);

        ulong below = middle / 4, tens = below / 10 * 10;
        if (low <= 4 * tens != 4 * (tens + 10) <= high)
        {
            return low <= 4 * tens ? tens : tens + 10;
        }

        if (low <= 4 * below != 4 * (below + 1) <= high)
        {
            return low <= 4 * below ? below : below + 1;
        }

        return middle + (below & 1) > (4 * below) + 2 ? below + 1 : below;
    }

    /// <summary>The top 64 bits of the product, made odd if anything was cut off, so that comparisons stay exact.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Scale(UInt128 power, ulong factor)
    {
        UInt128 product = Math.BigMul((ulong)(power >> 64), factor) + (Math.BigMul((ulong)power, factor) >> 64);
        return (ulong)(product >> 64) | ((ulong)product > 1 ? 1UL : 0);
    }

    /// <summary>Writes digits·10^exponent: plainly from 0.0001 up, and otherwise as 1.5E-07.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Lay(ulong digits, int exponent, Span<byte> text)
    {
        // There are 16 or 17 digits. They are written once, where most of them will stay.
        int count = digits >= 10_000_000_000_000_000 ? 17 : 16, point = count + exponent;
        bool isTiny = point < -3;
        int start = point > 0 || isTiny ? 1 : 2 - point, whole = isTiny ? 1 : point;
        "0.000"u8.CopyTo(text);
        Utf8Formatter.TryFormat(digits, text[start..], out _);
        if (whole > 0)
        {
            for (int at = 0; at < whole; at++)
            {
                text[at] = text[at + 1];
            }

            text[whole] = (byte)'.';
        }

        int end = start + count;
        while (text[end - 1] == '0')
        {
            end--;
        }

        end -= text[end - 1] == '.' ? 1 : 0;
        if (!isTiny)
        {
            return end;
        }

        "E-"u8.CopyTo(text[end..]);
        (text[end + 2], text[end + 3]) = ((byte)('0' + ((1 - point) / 10)), (byte)('0' + ((1 - point) % 10)));
        return end + 4;
    }

    private static int FloorLog2OfTenTo(int exponent) => (exponent * 1741647) >> 19;

    /// <summary>10^exponent scaled by a power of two to fill 128 bits, rounded up.</summary>
    private static UInt128 LeadingBitsOfTenTo(int exponent)
    {
        int shift = 127 - FloorLog2OfTenTo(exponent);
        BigInteger numerator = BigInteger.Pow(10, Math.Max(exponent, 0)) << Math.Max(shift, 0);
        BigInteger denominator = BigInteger.Pow(10, Math.Max(-exponent, 0)) << Math.Max(-shift, 0);
        return (UInt128)((numerator + denominator - 1) / denominator);
    }
}
