using System.Text;
using Phalanx.Reports.Pages;

namespace Phalanx.Reports.Print;

/// <summary>Sets tables in LaTeX. The file needs no package, and both compiles alone and can be put into a paper with \input.</summary>
internal static class LatexTables
{
    public const string FileName = "table.tex";

    /// <summary>A table cannot break across pages, so a long one is set in parts.</summary>
    private const int RowsPerPart = 24;

    /// <summary>A column with a longer name than this wraps.</summary>
    private const int LongestName = 45;

    /// <summary>LaTeX keeps 52 tables waiting for a place at the most.</summary>
    private const int PartsPerFlush = 12;

    // After \begin{document}, \@nodocument is \relax.
    private const string Start = """
        % Written by Phalanx. Compile this file as it is, or put it into a paper with \input{table}.
        \expandafter\ifx\csname @nodocument\endcsname\relax
          \def\phalanxbegin{}\def\phalanxend{}
        \else
          \def\phalanxbegin{\documentclass{article}\setlength{\textwidth}{19cm}\setlength{\oddsidemargin}{-1.5cm}\begin{document}}
          \def\phalanxend{\end{document}}
        \fi
        \phalanxbegin

        """;

    public static string Of(IEnumerable<CaptionedTable> tables)
    {
        StringBuilder text = new(Start.ReplaceLineEndings("\n"));
        int written = 0;
        foreach ((string caption, Table table, int names) in tables)
        {
            string Kind(int column) =>
                column >= names ? "r" : table.Rows.Any(row => row[column].Text.Length > LongestName) ? "p{5cm}" : "l";
            string kinds = string.Concat(table.Headers.Select((_, column) => Kind(column)));
            foreach ((int index, IReadOnlyList<Cell>[] rows) in table.Rows.Chunk(RowsPerPart).Index())
            {
                text.Append("\n\\begin{table}[htbp]\n\\centering\\footnotesize\\setlength{\\tabcolsep}{4pt}\n");
                text.Append("\\caption[]{").Append(index == 0 ? LatexText.Of(caption) : "Continued.").Append("}\n\\smallskip\n");
                text.Append("\\begin{tabular}{").Append(kinds).Append("}\n\\hline\n").Append(Row(table.Headers)).Append("\\hline\n");
                text.AppendJoin("", rows.Select(row => Row(row.Select(cell => cell.Text)) + Notes(row)));
                text.Append("\\hline\n\\end{tabular}\n\\end{table}\n").Append(++written % PartsPerFlush == 0 ? "\\clearpage\n" : "");
            }
        }

        return text.Append(written == 0 ? "\nNo runs.\n" : "").Append("\n\\phalanxend\n").ToString();
    }

    /// <summary>They get a line of their own, so that the table fits a page.</summary>
    private static string Notes(IReadOnlyList<Cell> row) =>
        row.Any(cell => cell.Note is not null) ? Row(row.Select(cell => cell.Note is null ? "" : $"({cell.Note})")) : "";

    private static string Row(IEnumerable<string> cells) => string.Join(" & ", cells.Select(LatexText.Of)) + " \\\\\n";
}
