using System.Globalization;
using System.Text;
using Phalanx.Files.Results;

namespace Phalanx.Files.Tests.Results;

public class CsvWriterTests
{
    [Fact]
    public void NumbersOfEveryMagnitudeReadBackExactlyAndInOrder()
    {
        var random = new Random(1);
        double[] numbers =
        [
            0, -0.0, double.Epsilon, double.MaxValue, -2.2250738585072014E-308, 1e23, 0.1, 5e-324,
            9007199254740993, 1e15, 1e-5, 123456789012345680,
            .. Enumerable.Range(0, 150_000)
                .Select(_ => BitConverter.Int64BitsToDouble(random.NextInt64(long.MinValue, long.MaxValue)))
                .Select(value => double.IsFinite(value) ? value : 1),
            .. Enumerable.Range(0, 150_000).Select(k =>
                Math.Round(random.NextDouble() - 0.5, k % 16) * Math.Pow(10, random.Next(-7, 18))),
        ];
        string[] lines = Write(numbers).Split('\n');

        Assert.Equal(("a,β,c", ""), (lines[0], lines[^1]));
        IEnumerable<double> read =
            lines[1..^1].SelectMany(line => line.Split(',')).Select(cell => double.Parse(cell, CultureInfo.InvariantCulture));
        Assert.Equal(numbers.Select(BitConverter.DoubleToInt64Bits), read.Select(BitConverter.DoubleToInt64Bits));
    }

    [Fact]
    public void NumbersAreShortAndAMissingOneIsAnEmptyCell() => Assert.Equal("a,β,c\n0.07,,-3\n", Write([0.07, double.NaN, -3]));

    [Fact]
    public void RowsAreWrittenAsTheyComeSoAFullDiskStopsTheRun()
    {
        using var csv = new CsvWriter(new FullDisk(), ["a"]);
        Assert.Throws<IOException>(() =>
        {
            for (int row = 0; row < 100_000_000; row++)
            {
                csv.NextRow()[0] = row;
            }
        });
    }

    private static string Write(double[] numbers)
    {
        var stream = new MemoryStream();
        using var csv = new CsvWriter(stream, ["a", "β", "c"]);
        foreach (double[] row in numbers.Chunk(3))
        {
            row.CopyTo(csv.NextRow());
        }

        csv.Flush();
        return Encoding.UTF8.GetString(stream.ToArray());
    }

    private sealed class FullDisk : MemoryStream
    {
        public override void Write(byte[] buffer, int offset, int count) => throw new IOException("No space left on device");
    }
}
