using Phalanx.Files.Input;

namespace Phalanx.Files.Logs;

/// <summary>
/// The cells of one row, each with its place in the file. Unlike a CSV library's rows, it can be split again under another
/// separator, which is how the header is found, and it forgives spaces around quotes.
/// </summary>
internal sealed class CsvRow(string path)
{
    /// <summary>The separator that stands for any run of spaces.</summary>
    public const char Spaces = ' ';

    private readonly List<(int Start, int End)> cells = [];
    private string text = "";

    /// <summary>The line on which the row starts.</summary>
    public int Line { get; private set; }

    /// <summary>The number of cells, empty ones included.</summary>
    public int Count => cells.Count;

    /// <summary>A cell without its quotes and outer spaces; empty beyond the end of the row.</summary>
    public ReadOnlySpan<char> this[int cell] => cell < cells.Count ? text.AsSpan(cells[cell].Start..cells[cell].End) : [];

    public Place PlaceOf(int cell) => new Place(path, Line, 1).After(text.AsSpan(0, cell < cells.Count ? cells[cell].Start : text.Length));

    /// <summary>Splits a row from an offset on. False if its last cell opens a quote that the text does not close.</summary>
    public bool Split(string row, int line, char separator, int from = 0)
    {
        (text, Line) = (row, line);
        cells.Clear();
        for (int at = from; at <= text.Length; at++)
        {
            while (at < text.Length && IsPadding(text[at]) && (text[at] != separator || separator == Spaces))
            {
                at++;
            }

            int closing = at < text.Length && text[at] == '"' ? ClosingQuote(at) : at;
            if (closing < 0)
            {
                cells.Add((at, text.Length));
                return false;
            }

            int end = text.IndexOf(separator, closing) is >= 0 and var next ? next : text.Length;
            (int first, int last) = Trimmed(at, end);
            cells.Add(closing > at && last == closing + 1 ? Trimmed(at + 1, closing) : (first, last));
            at = end;
        }

        return true;
    }

    // A byte-order mark turns up inside a file that was joined from two, and NUL or Ctrl-Z at the end of a logger's.
    private static bool IsPadding(char c) => char.IsWhiteSpace(c) || c is '\uFEFF' or '\u200B' or '\0' or '\u001A';

    private int ClosingQuote(int opening)
    {
        int at = text.IndexOf('"', opening + 1);
        while (at >= 0 && at + 1 < text.Length && text[at + 1] == '"')
        {
            at = text.IndexOf('"', at + 2);
        }

        return at;
    }

    private (int, int) Trimmed(int start, int end)
    {
        while (start < end && IsPadding(text[start]))
        {
            start++;
        }

        while (end > start && IsPadding(text[end - 1]))
        {
            end--;
        }

        return (start, end);
    }
}
