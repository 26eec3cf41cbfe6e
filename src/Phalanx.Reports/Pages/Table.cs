namespace Phalanx.Reports.Pages;

/// <summary>A table cell. A string converts to one.</summary>
/// <param name="Text">What it says.</param>
/// <param name="Tone">Its colour.</param>
internal sealed record Cell(string Text, Tone Tone = Tone.Neutral)
{
    /// <summary>A dot before the text, in the colour of the line that the row is about.</summary>
    public Color? Swatch { get; init; }

    /// <summary>Smaller text under the text.</summary>
    public string? Note { get; init; }

    /// <summary>The text, with the note in brackets.</summary>
    public string InOneLine => Note is null ? Text : $"{Text} ({Note})";

    public static implicit operator Cell(string text) => new(text);
}

/// <summary>A table with one header row. Columns of numbers are set flush right; a wide table scrolls sideways.</summary>
internal sealed class Table(params IReadOnlyList<string> headers) : IBlock
{
    private const int LongText = 40;
    private readonly List<IReadOnlyList<Cell>> _rows = [];

    public IReadOnlyList<string> Headers => headers;

    public IReadOnlyList<IReadOnlyList<Cell>> Rows => _rows;

    public Table Row(params IReadOnlyList<Cell> cells)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(cells.Count, headers.Count);
        _rows.Add(cells);
        return this;
    }

    public void Write(Html html)
    {
        string[] kinds = [.. headers.Select((_, column) => KindOf(column))];
        html.Markup($"<div class=\"table{(kinds.Contains("prose") ? " wordy" : "")}\" tabindex=\"0\"><table>\n<thead><tr>");
        for (int column = 0; column < kinds.Length; column++)
        {
            html.Element("th", headers[column], kinds[column]);
        }

        html.Markup("</tr></thead>\n<tbody>\n");
        foreach (IReadOnlyList<Cell> row in _rows)
        {
            html.Markup("<tr>");
            for (int column = 0; column < kinds.Length; column++)
            {
                Cell cell = row[column];
                html.Markup($"<td class=\"{kinds[column]} {Html.ClassOf(cell.Tone)}\" data-header=\"").Text(headers[column]).Markup("\">");
                html.Markup(cell.Swatch is { } color ? $"<i class=\"swatch\" style=\"background:{color}\"></i>" : "");
                html.Text(cell.Text).Element("small", cell.Note).Markup("</td>");
            }

            html.Markup("</tr>\n");
        }

        html.Markup("</tbody></table></div>\n");
    }

    private static bool IsNumber(string text) =>
        text == Format.None || text.TrimStart('-', '−', '+', '≤', '≥', '≈', '<', '>', ' ') is [>= '0' and <= '9', ..];

    private string KindOf(int column)
    {
        Cell[] cells = [.. _rows.Select(row => row[column])];
        int numbers = cells.Count(cell => IsNumber(cell.Text) && !cell.Text.Contains('\n'));
        return cells.Any(cell => $"{cell.Text}\n{cell.Note}".Split('\n').Any(line => line.Length > LongText)) ? "prose"
            : column > 0 && 3 * numbers >= cells.Length ? "number"
            : "word";
    }
}
