using System.Globalization;
using Phalanx.Files.Input;

namespace Phalanx.Files.Scenarios;

/// <summary>Reads the leader's path from CSV: the time, and then states. A header names them; without one, all come in order.</summary>
internal static class PathTable
{
    /// <summary>Rows of the time and every state, with NaN for a state that the table lacks.</summary>
    /// <exception cref="InputException">The text is not such a table.</exception>
    public static double[][] Read(string text, string path, IReadOnlyList<string> states)
    {
        CsvRow row = new(path);
        List<double[]> rows = [];
        int[]? columns = null;
        foreach ((int index, string line) in text.Split('\n').Index())
        {
            if (line.Trim() is "" or ['#', ..])
            {
                continue;
            }

            row.Split(line, index + 1, line.FirstOrDefault(";\t".Contains, ','));
            if (columns is null && !CsvRow.StartsAsNumber(row[0]))
            {
                columns = Header(row, states);
                continue;
            }

            columns ??= [.. Enumerable.Range(0, states.Count + 1)];
            rows.Add(Numbers(row, columns, states.Count));
            if (rows is [.., var before, var last] && last[0] <= before[0])
            {
                throw new InputException(row.PlaceOf(0), "this time is no later than the one above. The times of a path must rise.");
            }
        }

        return rows.Count > 0 ? [.. rows] : throw new InputException(new Place(path), "this path has no rows of numbers.");
    }

    private static int[] Header(CsvRow row, IReadOnlyList<string> states)
    {
        int[] columns = new int[row.Count];
        for (int cell = 1; cell < row.Count; cell++)
        {
            string name = row[cell].ToString();
            int column = states.ToList().IndexOf(name) + 1;
            if (column == 0 || columns.Contains(column))
            {
                throw new InputException(row.PlaceOf(cell), column == 0
                    ? $"{Wording.Quote(name)} is not a state. {Suggestion.For(name, [.. states])}"
                    : $"{Wording.Quote(name)} is named twice.");
            }

            columns[cell] = column;
        }

        return row.Count > 1 ? columns : throw new InputException(row.PlaceOf(0), "name the time and then states, with commas between.");
    }

    private static double[] Numbers(CsvRow row, int[] columns, int states)
    {
        if (row.Count != columns.Length)
        {
            throw new InputException(
                row.PlaceOf(0), $"this row has {Wording.Count(row.Count, "cell")}. Give {columns.Length}: the time, and each state.");
        }

        double[] numbers = [.. Enumerable.Repeat(double.NaN, states + 1)];
        for (int cell = 0; cell < row.Count; cell++)
        {
            bool isNumber = double.TryParse(row[cell], NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
            numbers[columns[cell]] = isNumber && double.IsFinite(number)
                ? number
                : throw new InputException(row.PlaceOf(cell), $"{Wording.Quote(row[cell].ToString())} is not a finite number.");
        }

        return numbers;
    }
}
