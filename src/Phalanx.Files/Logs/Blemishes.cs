using Phalanx.Files.Input;

namespace Phalanx.Files.Logs;

/// <summary>The rows of a log that were left out or are doubtful, by cause, and what to tell the user of them.</summary>
/// <param name="wanted">The names of the columns that every row must fill.</param>
internal sealed class Blemishes(string[] wanted)
{
    /// <summary>For each wanted column, the rows without it.</summary>
    public Tally[] Missing { get; } = [.. wanted.Select(_ => new Tally())];

    public Tally Words { get; } = new();

    public Tally CutShort { get; } = new();

    public Tally Copies { get; } = new();

    public Tally SameTime { get; } = new();

    public Tally Backward { get; } = new();

    public Tally Alarmed { get; } = new();

    /// <summary>A few odd time stamps are noted; a fifth of the rows means that the clock is not what it seems.</summary>
    public void RefuseBadClock(int rows)
    {
        if (SameTime.Count > 2 && 5 * SameTime.Count > rows)
        {
            throw new InputException(
                SameTime.First,
                $"the time stamp repeats with other values, here and in {Wording.Count(SameTime.Count - 1, "other row")}. "
                + "If the clock is too coarse and the rows are evenly spaced, give --sample-period. "
                + "If they are of several machines, name the column that says which 'agent'.");
        }

        if (Backward.Count > 2 && 5 * Backward.Count > rows)
        {
            throw new InputException(
                Backward.First,
                $"time goes back, here and in {Wording.Count(Backward.Count - 1, "other row")}. Sort the rows, earliest first.");
        }
    }

    public IEnumerable<InputError> Notes(bool isSparse) =>
    [
        .. Words.Note("a row without numbers is left out"),
        .. CutShort.Note("a row that is cut short is left out"),
        .. Missing.Where(_ => !isSparse).SelectMany((tally, k) => tally.Note($"a row without {Wording.Quote(wanted[k])} is left out")),
        .. Copies.Note("a row that repeats the one before is left out"),
        .. SameTime.Note("a time stamp repeats with other values; both rows are kept, with no time between them"),
        .. Alarmed.Note("a row under an attack alarm is left out"),
    ];
}
