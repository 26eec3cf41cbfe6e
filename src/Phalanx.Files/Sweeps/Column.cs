using System.Globalization;
using Phalanx.Files.Input;

namespace Phalanx.Files.Sweeps;

/// <summary>A column of a file with a row for each run.</summary>
/// <param name="Name">Its heading.</param>
/// <param name="Spell">Gives a row's cell, as CSV.</param>
/// <param name="Read">Puts a cell into a row; null if the cell follows from the plan.</param>
internal sealed record Column(string Name, Func<RunRow, string> Spell, Action<RunRow, string>? Read = null)
{
    public static Column Number(string name, Func<RunRow, double?> get, Action<RunRow, double?> set) =>
        new(name, row => CellOf(get(row)), (row, cell) => set(row, NumberIn(cell)));

    public static Column Whole(string name, Func<RunRow, int?> get, Action<RunRow, int?> set) =>
        Number(name, row => get(row), (row, value) => set(row, (int?)value));

    public static Column Flag(string name, Func<RunRow, bool?> get, Action<RunRow, bool?> set) => new(
        name,
        row => get(row) switch { true => "true", false => "false", null => "" },
        (row, cell) => set(row, cell.Length == 0 ? null : cell == "true"));

    public static Column Text(string name, Func<RunRow, string> get, Action<RunRow, string>? set = null) =>
        new(name, row => CellOf(get(row)), set);

    public static string CellOf(double? value) => value is { } number && double.IsFinite(number) ? Wording.Literal(number) : "";

    /// <summary>A spreadsheet would run text that starts like a formula; an apostrophe keeps it text.</summary>
    public static string CellOf(string text)
    {
        string cell = Wording.Printable(text);
        bool isFormula = cell.TrimStart() is ['=' or '+' or '-' or '@', ..] && VariedKey.NumberOf(cell) is null;
        cell = isFormula ? "'" + cell : cell;
        return cell.AsSpan().ContainsAny(",;\"") ? $"\"{cell.Replace("\"", "\"\"")}\"" : cell;
    }

    private static double? NumberIn(string cell) => double.TryParse(cell, CultureInfo.InvariantCulture, out double value) ? value : null;
}
