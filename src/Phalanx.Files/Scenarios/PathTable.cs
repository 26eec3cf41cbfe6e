using System.Globalization;
using System.Text.RegularExpressions;
using Phalanx.Files.Input;
using Phalanx.Files.Logs;
using Phalanx.Offline;

namespace Phalanx.Files.Scenarios;

/// <summary>Reads the leader's path as a log of the time and some states. A header names them; without one, all come in order.</summary>
/// <param name="Rows">The time and every state, with NaN for a state that the table lacks.</param>
/// <param name="Notes">What was left out or assumed.</param>
internal sealed partial record PathTable(double[][] Rows, IReadOnlyList<InputError> Notes)
{
    /// <summary>A first time beyond this many seconds is a clock's, and the path then starts at 0.</summary>
    private const decimal LatestStart = 1_000_000;

    /// <exception cref="InputException">The text is not such a table.</exception>
    public static PathTable Read(string text, string path, IReadOnlyList<string> states)
    {
        text = RowInComment().Replace(text, "");
        (LogRequest request, LogHeader header) = Columns(text, path, states);
        int[] given = [.. Enumerable.Range(0, states.Count).Where(j => header.Signals[j] >= 0)];
        ColumnName time = header.NameOf(header.Time);
        request = request with
        {
            States = [.. given.Select(j => request.States[j])],
            TimeUnit = TimeUnit.Parse(time.Unit ?? "") ?? TimeUnit.InName(time.Written) ?? 1,
        };
        LogFile log = LogReader.Read(new StringReader(text), path, request);
        Track track = log.Tracks is [var only] ? only
            : throw new InputException(header.PlaceOf(header.Agent), "this column names several machines. A path is that of one.");
        decimal start = log.IsClock || log.Origin > LatestStart ? 0 : log.Origin;
        double[][] rows = new double[track.Count][];
        for (int row = 0; row < rows.Length; row++)
        {
            rows[row] = [(double)(start + (decimal)track.Time(row)), .. states.Select(_ => double.NaN)];
            foreach ((int k, int j) in given.Index())
            {
                rows[row][j + 1] = track.State(row)[k];
            }

            if (row > 0 && rows[row][0] <= rows[row - 1][0])
            {
                throw new InputException(
                    log.PlaceOf(track, row), "this time is no later than the one above. The times of a path must rise.");
            }
        }

        return new(rows, [.. Unused(header, states), .. log.Notes]);
    }

    /// <summary>The time is the column with a usual name, or else the first.</summary>
    private static (LogRequest Request, LogHeader Header) Columns(string text, string path, IReadOnlyList<string> states)
    {
        LogHeader Find(LogRequest request) => HeaderSearch.Find(new(new StringReader(text)), path, request, mayLack: true);
        LogRequest named = new(states, []);
        foreach (LogRequest request in (LogRequest[])[named, named with { Time = "1" }])
        {
            try
            {
                return (request, Find(request));
            }
            catch (InputException) when (request.Time is null || StartsWithNumbers(text))
            {
                // The next way may fit.
            }
        }

        LogRequest numbered = new([.. states.Select((_, j) => (j + 2).ToString(CultureInfo.InvariantCulture))], []) { Time = "1" };
        LogHeader first = Find(numbered with { States = ["2"] });
        return first.Count == states.Count + 1 ? (numbered, Find(numbered)) : throw new InputException(
            first.PlaceOf(0), $"this row has {Wording.Count(first.Count, "cell")}. Give {states.Count + 1}: the time, and each state.");
    }

    private static bool StartsWithNumbers(string text) =>
        CsvRow.StartsAsNumber(text.Split('\n').Select(line => line.Trim()).FirstOrDefault(line => line is not ("" or ['#', ..])));

    private static IEnumerable<InputError> Unused(LogHeader header, IReadOnlyList<string> states) =>
        from cell in Enumerable.Range(0, header.Count)
        let name = header.NameOf(cell).Written
        where cell != header.Time && !header.Signals.Contains(cell) && name.Length > 0
        select new InputError(
            header.PlaceOf(cell), $"{Wording.Quote(name)} is not a state, and is left out. {Suggestion.For(name, [.. states])}");

    /// <summary>A row of numbers behind a #. A spreadsheet's #DIV/0! is no comment.</summary>
    [GeneratedRegex(@"^[ \t]*#[-+.0-9].*$", RegexOptions.Multiline)]
    private static partial Regex RowInComment();
}
