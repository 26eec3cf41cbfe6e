using Phalanx.Files.Input;

namespace Phalanx.Files.Logs;

/// <summary>Counts the rows of a log that share a blemish, and remembers where the first was.</summary>
internal sealed class Tally
{
    public int Count { get; private set; }

    public Place First { get; private set; }

    public void Add(CsvRow row, int cell) => First = Count++ == 0 ? row.PlaceOf(cell) : First;

    /// <summary>A note at the first such row, if there was one.</summary>
    public IEnumerable<InputError> Note(string what) => Count == 0 ? [] : [Note(First, what, Count)];

    public static InputError Note(Place first, string what, int count) =>
        new(first, count > 1 ? $"{what} ({Wording.Count(count, "time")})." : $"{what}.");
}
