using System.Globalization;
using System.Text;
using Phalanx.Files.Input;

namespace Phalanx.Files.Sweeps;

/// <summary>A CSV file with a row for each run. A row is always one line, so a line without its end is one that a kill has torn.</summary>
/// <param name="name">The file's name.</param>
/// <param name="plan">The runs that it may hold.</param>
/// <param name="columns">Its columns, with <see cref="RunColumn"/> among them. A file of an earlier release may lack the last ones.</param>
internal sealed class RowFile(string name, SweepPlan plan, Column[] columns)
{
    public static Column RunColumn { get; } = new("run", row => (row.Run + 1).ToString(CultureInfo.InvariantCulture));

    public string Name => name;

    private int RunAt { get; } = Array.IndexOf(columns, RunColumn);

    public string Line(RunRow row) => Line(row, columns.Length);

    public void Write(Stream stream, IEnumerable<RunRow> rows)
    {
        using var writer = new StreamWriter(stream, bufferSize: 1 << 16, leaveOpen: true) { NewLine = "\n" };
        writer.WriteLine(Header(columns.Length));
        foreach (RunRow row in rows)
        {
            writer.WriteLine(Line(row));
        }
    }

    /// <summary>The whole rows in a folder, by run. A missing file has none.</summary>
    /// <exception cref="InputException">A whole line is not one that this sweep would have written.</exception>
    public SortedDictionary<int, RunRow> Read(string folder)
    {
        string path = Path.Join(folder, name);
        SortedDictionary<int, RunRow> rows = [];
        int count = 0;
        foreach ((int index, string line) in WholeLines(path).Index())
        {
            count = index > 0 ? count : Enumerable.Range(RunAt + 1, columns.Length - RunAt).FirstOrDefault(first => Header(first) == line);
            bool isSound = index == 0 ? count > 0
                : line.Length == 0
                    || (Parse(line, count, run => new(run)) is { } row && Line(row, count) == line
                        && (rows.TryAdd(row.Run, row) || rows[row.Run] == row));
            if (!isSound)
            {
                throw new InputException(
                    new Place(path, index + 1, 1),
                    $"this line is not as the {plan.Command} wrote it. Delete {(index == 0 ? "the file" : "it")} and repeat the "
                    + $"{plan.Command}'s command.");
            }
        }

        return rows;
    }

    /// <summary>Adds this file's cells to rows that were read from another. Of two lines for one run, the later counts.</summary>
    public void ReadInto(string folder, IReadOnlyDictionary<int, RunRow> rows)
    {
        foreach (string line in WholeLines(Path.Join(folder, name)).Skip(1))
        {
            Parse(line, columns.Length, rows.GetValueOrDefault);
        }
    }

    private static IEnumerable<string> WholeLines(string path)
    {
        if (!File.Exists(path))
        {
            yield break;
        }

        using var reader =
            new StreamReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete));
        var line = new StringBuilder();
        for (int letter; (letter = reader.Read()) >= 0;)
        {
            if (letter == '\n')
            {
                yield return line.ToString();
                line.Clear();
            }
            else if (letter != '\r')
            {
                line.Append((char)letter);
            }
        }
    }

    private string Header(int count) => string.Join(',', columns.Take(count).Select(column => Column.CellOf(column.Name)));

    private string Line(RunRow row, int count) => string.Join(',', columns.Take(count).Select(column => column.Spell(row)));

    private RunRow? Parse(string line, int count, Func<int, RunRow?> rowOf)
    {
        CsvRow cells = new(name);
        cells.Split(line, 1, ',');
        if (cells.Count != count || !int.TryParse(cells[RunAt], CultureInfo.InvariantCulture, out int number)
            || number < 1 || number > plan.Grid.Runs || rowOf(number - 1) is not { } row)
        {
            return null;
        }

        for (int k = 0; k < count; k++)
        {
            columns[k].Read?.Invoke(row, cells[k].ToString().Replace("\"\"", "\""));
        }

        return row;
    }
}
