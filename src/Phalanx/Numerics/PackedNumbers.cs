using System.Runtime.InteropServices;

namespace Phalanx.Numerics;

/// <summary>
/// Rows of numbers in less room, to the last bit: a zero takes no bytes, and one that single precision can hold takes four.
/// </summary>
internal sealed class PackedNumbers
{
    private const int KindsPerByte = 4;

    /// <summary>For each number, two bits that count the words which it takes.</summary>
    private readonly byte[] _kinds;
    private readonly float[] _words;

    public PackedNumbers(int rows, Func<int, Span<double>> rowAt)
    {
        int count = 0, words = 0;
        for (int row = 0; row < rows; row++)
        {
            foreach (double number in rowAt(row))
            {
                words += WordsOf(number);
                count++;
            }
        }

        Rows = rows;
        _kinds = new byte[(count + KindsPerByte - 1) / KindsPerByte];
        _words = new float[words];
        for (int row = 0, k = 0, at = 0; row < rows; row++)
        {
            foreach (double number in rowAt(row))
            {
                int kind = WordsOf(number);
                _kinds[k / KindsPerByte] |= (byte)(kind << (2 * (k % KindsPerByte)));
                if (kind == 1)
                {
                    _words[at] = (float)number;
                }
                else if (kind == 2)
                {
                    Pair(at) = number;
                }

                at += kind;
                k++;
            }
        }
    }

    public int Rows { get; }

    /// <summary>Rounds numbers to seven digits, so that they pack into half the room. Those beyond single precision's range stay.</summary>
    public static void Coarsen(Span<double> numbers)
    {
        foreach (ref double number in numbers)
        {
            number = number == 0 ? 0 : float.IsNormal((float)number) ? (float)number : number;
        }
    }

    public void CopyTo(Func<int, Span<double>> rowAt)
    {
        for (int row = 0, k = 0, at = 0; row < Rows; row++)
        {
            foreach (ref double number in rowAt(row))
            {
                int kind = (_kinds[k / KindsPerByte] >> (2 * (k % KindsPerByte))) & 3;
                number = kind == 0 ? 0 : kind == 1 ? _words[at] : Pair(at);
                at += kind;
                k++;
            }
        }
    }

    private static int WordsOf(double number) => BitConverter.DoubleToInt64Bits(number) == 0 ? 0 : (float)number == number ? 1 : 2;

    private ref double Pair(int word) => ref MemoryMarshal.Cast<float, double>(_words.AsSpan(word, 2))[0];
}
