using Phalanx.Reports.Pages;

namespace Phalanx.Reports.Print;

/// <summary>Sets a table for a terminal.</summary>
internal static class TextTable
{
    /// <summary>The header and the rows. The first few columns name a row, and are flush left.</summary>
    public static IEnumerable<string> Lines(Table table, int names = 1)
    {
        string[][] rows = [[.. table.Headers], .. table.Rows.Select(row => row.Select(cell => cell.InOneLine).ToArray())];
        int[] widths = [.. table.Headers.Select((_, column) => rows.Max(row => row[column].Length))];
        return rows.Select(row =>
            string.Join("  ", row.Select((text, k) => k < names ? text.PadRight(widths[k]) : text.PadLeft(widths[k]))));
    }
}
