using Phalanx.Files.Input;

namespace Phalanx.Files.Logs;

/// <summary>
/// Finds the header: the first row that holds every wanted name under some separator. What stands above it is a title. Columns that
/// are all asked for by number need none.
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
        var row = new CsvRow(path);
        LogHeader? best = null, above = null;
        bool isBlank = true;
        for (int line = 1; line <= MostTitleLines && lines.Peek(line - 1) is { Length: < LongestHeader } text; line++)
        {
            isBlank &= string.IsNullOrWhiteSpace(text);

            // Decimal commas must not pass for separators in a row of numbers.
            foreach (char separator in Separators.Where(separator => separator == ',' || text.Contains(separator))
                .OrderBy(separator => separator == ',' && text.AsSpan().ContainsAny(";\t") && CsvRow.StartsAsNumber(text) ? 1 : 0))
            {
                // NumPy and ROS write the header as a comment.
                row.Split(text, line, separator, from: text.Length - text.AsSpan().TrimStart("\uFEFF#%").Length);
                var header = new LogHeader(row, separator, request);
                if (CountsFromZero(row) || !HasNumbers(row, header, request))
                {
                    bool isWhole = header is { HasTime: true, HasAllSignals: true };
                    if (isWhole && HasAnyName(header, request))
                    {
                        return Taken(header, lines, line);
                    }

                    above = isWhole && above?.Count != header.Count ? header : above;
                    best = header.Rank.CompareTo(best?.Rank ?? (0, 0)) > 0 ? header : best;
                }
                else if (new LogHeader(row, separator, request, hasNames: false) is { HasTime: true, HasAllSignals: true } numbered
                    && numbered.Signals.Any(cell => CsvRow.StartsAsNumber(row[cell])))
                {
                    return above?.Count == numbered.Count && above.Separator == separator
                        ? Taken(above, lines, above.Line)
                        : Taken(numbered, lines, line - 1);
                }
            }
        }

        if (mayLack && best is { HasTime: true } && best.Signals.Any(cell => cell >= 0))
        {
            return Taken(best, lines, best.Line);
        }

        bool isByNumber = request.Signals.All(IsNumber);
        throw best is not null && !(isByNumber && best.Rank.Words == 0) ? best.Lack() : new InputException(
            new Place(path, 1, 1),
            isBlank ? "the file is empty."
            : isByNumber ? "no row has numbers in these columns. Count them from 1, and give --time or --sample-period."
            : $"no row names the columns. Put a header above the data, such as time,{string.Join(',', request.Signals)}, "
                + "or give their numbers, from 1.");
    }

    private static bool IsNumber(string name) => name.Replace("rate(", "").TrimEnd(')').All(char.IsAsciiDigit);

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
