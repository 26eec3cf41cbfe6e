using System.Globalization;
using Phalanx.Files.Input;

namespace Phalanx.Files.Sweeps;

/// <summary>Part K of N of a sweep. Runs are dealt out in turn, so that slow corners of the grid are shared.</summary>
internal readonly record struct Shard(int Number, int Count)
{
    public static Shard Whole => new(1, 1);

    /// <exception cref="InputException">The text is not K/N.</exception>
    public static Shard Parse(string text) =>
        text.Split('/') is [var k, var n]
        && int.TryParse(k, CultureInfo.InvariantCulture, out int number)
        && int.TryParse(n, CultureInfo.InvariantCulture, out int count)
        && number >= 1 && number <= count && count <= SweepGrid.MostRuns
            ? new(number, count)
            : throw new InputException(
                new Place("--shard"),
                $"{Wording.Quote(text)} is not K/N, with K from 1 to N and N at most {SweepGrid.MostRuns:N0}, as in 2/8.");

    public bool Holds(int run) => run % Count == Number - 1;

    public override string ToString() => $"{Number}/{Count}";
}
