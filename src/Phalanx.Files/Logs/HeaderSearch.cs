using Phalanx.Files.Input;

namespace Phalanx.Files.Logs;

/// <summary>
/// Finds the header: a row that holds every wanted name under some separator, and suits the data below it. What stands above it is a
/// title. Columns that are all asked for by number need none.
/// </summary>
internal static class HeaderSearch
{
    private const int MostTitleLines = 1000;
    private const int LongestHeader = 1 << 20;

    private static readonly char[] Separators = [',', ';', '\t', '|', CsvRow.Spaces];

    /// <summary>Reads up to the first row of data. With <paramref name="mayLack"/>, the time and one signal will do.</summary>
    /// <exception cref="InputException">No row has the names.</exception>
    public static LogHeader Find(LogLines lines, string path, LogRequest request, bool mayLack)
    {
        bool Serves(LogHeader header) => header.HasTime && (header.HasAllSignals || (mayLack && header.Signals.Any(cell => cell >= 0)));
        var row = new CsvRow(path);
        List<LogHeader> named = [];
        LogHeader? best = null, above = null;
        bool isBlank = true;
        for (int line = 1; line <= MostTitleLines && lines.Peek(line - 1) is { Length: < LongestHeader } text; line++)
        {
            isBlank &= string.IsNullOrWhiteSpace(text);
            if (HeaderOf(text, named, lines, row) is { } suited)
            {
                return Taken(suited, lines, suited.Line);
            }

            // Decimal commas must not pass for separators in a row of numbers.
            foreach (char separator in Separators.Where(separator => separator == ',' || text.Contains(separator))
                .OrderBy(separator => separator == ',' && text.AsSpan().ContainsAny(";\t") && CsvRow.StartsAsNumber(text) ? 1 : 0))
            {
                // NumPy and ROS write the header as a comment.
                row.Split(text, line, separator, from: text.Length - text.AsSpan().TrimStart("\uFEFF#%").Length);
                var header = new LogHeader(row, separator, request);
                if (CountsFromZero(row) || !HasNumbers(row, header, request))
                {
                    named.AddRange(Serves(header) && HasAnyName(header, request) ? [header] : []);
                    above = Serves(header) && above?.Count != header.Count ? header : above;
                    best = header.Rank.CompareTo(best?.Rank ?? (0, 0)) > 0 ? header : best;
                }
                else if (new LogHeader(row, separator, request, hasNames: false) is var numbered && Serves(numbered)
                    && numbered.Signals.Any(cell => cell >= 0 && CsvRow.StartsAsNumber(row[cell])))
                {
                    return above?.Count == numbered.Count && above.Separator == separator
                        ? Taken(above, lines, above.Line)
                        : Taken(numbered, lines, line - 1);
                }
            }
        }

        if (named.MaxBy(header => header.Rank) is { } bare)
        {
            return Taken(bare, lines, bare.Line);
        }

        bool isByNumber = request.Signals.All(IsNumber);
        throw best is not null && !(isByNumber && best.Rank.Words == 0) ? best.Lack() : new InputException(
            new Place(path, 1, 1),
            isBlank ? "the file is empty."
            : isByNumber ? "no row has numbers in these columns. Count them from 1, and give --time or --sample-period."
            : $"no row names the columns. Put a header above the data, such as time,{string.Join(',', request.Signals)}, "
                + "or give their numbers, from 1.");
    }

    /// <summary>
    /// Of the rows that name the columns, the one that a line is data for; null if it is none. A title or a comment may mention them too,
    /// so the one with as many cells as the data comes first, then one that is no comment, and then the last.
    /// </summary>
    private static LogHeader? HeaderOf(string text, List<LogHeader> named, LogLines lines, CsvRow row)
    {
        (LogHeader? Header, (bool, bool, int, int) Merit) Judged(LogHeader header)
        {
            row.Split(text, 0, header.Separator);
            bool isData = (header.Time < 0 || CsvRow.StartsAsNumber(row[header.Time]))
                && header.Signals.Any(cell => cell >= 0 && CsvRow.StartsAsNumber(row[cell]));
            bool isComment = lines.Peek(header.Line - 1).AsSpan().TrimStart('\uFEFF') is ['#' or '%', ..];
            return (isData ? header : null, (row.Count == header.Count, !isComment, header.Rank.Found, header.Line));
        }

        return named.Select(Judged).Where(one => one.Header is not null).OrderByDescending(one => one.Merit).FirstOrDefault().Header;
    }

    private static bool IsNumber(string name) => name.Replace("rate(", "").TrimEnd(')').Split(':')[^1].All(char.IsAsciiDigit);

    private static bool HasAnyName(LogHeader header, LogRequest request) =>
        request.Signals.Any(name => !IsNumber(name)) || (header.Time >= 0 && !IsNumber(request.Time ?? "t"))
            || request.Signals.All(header.Names.Contains);

    /// <summary>
    /// Whether a row is data, as far as columns that go by number show: its time is a number or, without one, its first cell.
    /// </summary>
    private static bool HasNumbers(CsvRow row, LogHeader header, LogRequest request) =>
        request.Signals.All(IsNumber) && IsNumber(request.Time ?? "")
        && CsvRow.StartsAsNumber(row[int.TryParse(request.Time, out int number) && number > 0 ? number - 1 : Math.Max(header.Time, 0)]);

    /// <summary>The header that pandas gives a table without names.</summary>
    private static bool CountsFromZero(CsvRow row) =>
        row is { Line: 1, Count: > 2 }
        && Enumerable.Range(0, row.Count).All(cell => int.TryParse(row[cell], out int number) && number == cell);

    private static LogHeader Taken(LogHeader header, LogLines lines, int count)
    {
        header.RefuseDoubleUse();
        header.Title = [.. Enumerable.Range(0, header.Line - 1).Select(k => lines.Peek(k)!)];
        lines.Skip(count);
        return header;
    }
}
