using System.Runtime.InteropServices;

namespace Phalanx.Numerics;

/// <summary>Numbers in less room, to the last bit: a zero takes no bytes, and a number that single precision can hold takes four.</summary>
internal sealed class PackedNumbers
{
    private const int KindsPerByte = 4;

    /// <summary>For each number, two bits that count the words which it takes; and then the words.</summary>
    private readonly byte[] _bytes;

    public PackedNumbers(ReadOnlySpan<double> numbers)
    {
        Count = numbers.Length;
        int words = 0;
        foreach (double number in numbers)
        {
            words += WordsOf(number);
        }

        _bytes = new byte[FirstWord + (sizeof(float) * words)];
        for (int k = 0, at = FirstWord; k < numbers.Length; k++, at += sizeof(float) * words)
        {
            words = WordsOf(numbers[k]);
            _bytes[k / KindsPerByte] |= (byte)(words << (2 * (k % KindsPerByte)));
            if (words == 1)
            {
                MemoryMarshal.Write(_bytes.AsSpan(at), (float)numbers[k]);
            }
            else if (words == 2)
            {
                MemoryMarshal.Write(_bytes.AsSpan(at), numbers[k]);
            }
        }
    }

    public int Count { get; }

    private int FirstWord => (Count + KindsPerByte - 1) / KindsPerByte;

    /// <summary>Rounds numbers to seven digits, so that they pack into half the room. Those beyond single precision's range stay.</summary>
    public static void Coarsen(Span<double> numbers)
    {
        foreach (ref double number in numbers)
        {
            number = number == 0 ? 0 : float.IsNormal((float)number) ? (float)number : number;
        }
    }

    public void CopyTo(Span<double> numbers)
    {
        for (int k = 0, at = FirstWord; k < Count; k++)
        {
            int words = (_bytes[k / KindsPerByte] >> (2 * (k % KindsPerByte))) & 3;
            numbers[k] = words == 0 ? 0 : words == 1 ? MemoryMarshal.Read<float>(_bytes.AsSpan(at)) : MemoryMarshal.Read<double>(_bytes.AsSpan(at));
            at += sizeof(float) * words;
        }
    }

    private static int WordsOf(double number) => BitConverter.DoubleToInt64Bits(number) == 0 ? 0 : (float)number == number ? 1 : 2;
}
