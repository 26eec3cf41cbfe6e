using System.Globalization;
using System.Text;
using Phalanx.Files.Results;

namespace Phalanx.Files.Tests.Results;

public class ShortestDecimalTests
{
    [Fact]
    public void ItSpellsEveryNumberAsTheRuntimeDoes()
    {
        var random = new Random(1);
        Func<double>[] kinds =
        [
            () => BitConverter.Int64BitsToDouble(random.NextInt64(long.MinValue, long.MaxValue)),
            () => BitConverter.Int64BitsToDouble(random.NextInt64(800L << 52, 1100L << 52)),
            () => Math.Round(random.NextDouble() - 0.5, random.Next(16)) * Math.Pow(10, random.Next(-20, 17)),
            () => Math.ScaleB(random.NextInt64(1L << random.Next(1, 54)), -random.Next(70)),
            () => BitConverter.Int64BitsToDouble(
                BitConverter.DoubleToInt64Bits(Math.Pow(10, random.Next(-50, 17))) + random.Next(-3, 4)),
        ];
        var text = new byte[ShortestDecimal.LongestText];
        for (int k = 0; k < 500_000; k++)
        {
            double value = kinds[k % kinds.Length]();
            Assert.Equal(
                value.ToString(CultureInfo.InvariantCulture),
                Encoding.ASCII.GetString(text, 0, ShortestDecimal.Write(value, text)));
        }
    }
}
