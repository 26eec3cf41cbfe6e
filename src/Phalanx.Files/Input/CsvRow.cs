namespace Phalanx.Files.Input;

/// <summary>
/// The cells of one row, each with its place in the file. Unlike a CSV library's rows, it can be split again under another
/// separator, which is how the header is found, and it forgives spaces around quotes.
/// </summary>
internal sealed class CsvRow(string path)
{
    /// <summary>The separator that stands for any run of spaces.</summary>
    public const char Spaces = ' ';

    private readonly List<(int Start, int End)> _cells = [];
    private string _text = "";

    /// <summary>The line on which the row starts.</summary>
    public int Line { get; private set; }

    /// <summary>The number of cells, empty ones included.</summary>
    public int Count => _cells.Count;

    /// <summary>A cell without its quotes and outer spaces; empty beyond the end of the row.</summary>
    public ReadOnlySpan<char> this[int cell] => cell < _cells.Count ? _text.AsSpan(_cells[cell].Start.._cells[cell].End) : [];

    public static bool StartsAsNumber(ReadOnlySpan<char> text) => text.TrimStart("+-.,\u2212") is [>= '0' and <= '9', ..];

    public Place PlaceOf(int cell) =>
        new Place(path, Line, 1).After(_text.AsSpan(0, cell < _cells.Count ? _cells[cell].Start : _text.Length));

    /// <summary>Splits a row from an offset on. False if its last cell opens a quote that the text does not close.</summary>
    public bool Split(string row, int line, char separator, int from = 0)
    {
        _text = row;
        Line = line;
        _cells.Clear();
        for (int at = from; at <= _text.Length; at++)
        {
            while (at < _text.Length && IsPadding(_text[at]) && (_text[at] != separator || separator == Spaces))
            {
                at++;
            }

            int closing = at < _text.Length && _text[at] == '"' ? ClosingQuote(at) : at;
            if (closing < 0)
            {
                _cells.Add((at, _text.Length));
                return false;
            }

            int end = _text.IndexOf(separator, closing) is >= 0 and var next ? next : _text.Length;
            (int first, int last) = Trimmed(at, end);
            _cells.Add(closing > at && last == closing + 1 ? Trimmed(at + 1, closing) : (first, last));
            at = end;
        }

        return true;
    }

    // A byte-order mark turns up inside a file that was joined from two, and control characters in what a logger or a serial line gave.
    private static bool IsPadding(char c) => char.IsWhiteSpace(c) || char.IsControl(c) || c is '\uFEFF' or '\u200B';

    private int ClosingQuote(int opening)
    {
        int at = _text.IndexOf('"', opening + 1);
        while (at >= 0 && at + 1 < _text.Length && _text[at + 1] == '"')
        {
            at = _text.IndexOf('"', at + 2);
        }

        return at;
    }

    private (int, int) Trimmed(int start, int end)
    {
        while (start < end && IsPadding(_text[start]))
        {
            start++;
        }

        while (end > start && IsPadding(_text[end - 1]))
        {
            end--;
        }

        return (start, end);
    }
}
