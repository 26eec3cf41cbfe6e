using System.Globalization;
using System.Text;
using Phalanx.Files.Input;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Simulation;

namespace Phalanx.Files.Sweeps;

/// <summary>Spells and reads runs.csv. A row is always one line, so a line without its end is one that a kill has torn.</summary>
internal sealed class RunsCsv(SweepPlan plan)
{
    public const string FileName = "runs.csv";
    private const string Invalid = "invalid";

    /// <summary>Earlier files of format 1 end before one of these columns.</summary>
    private static readonly string[] LaterColumns = ["position_error", "closest_pair"];

    private static readonly string[] Columns =
    [
        "seed", "status", "settling_time", "steady_error", "initial_error", "cost", "peak_input", "controller", "frozen", "name",
        "format", "message", "run", "position_error", "min_separation", "alarms", "out_of_place", "settled_late",
        "closest_pair", "closest_time", "min_clearance", "collided", "near_miss", "arrived", "followers",
    ];

    private static readonly Dictionary<string, RunStatus> Statuses =
        Enum.GetValues<RunStatus>().ToDictionary(each => Keyword.Of(each));

    /// <summary>A whole table that is varied, such as <c>cost</c>, must not take the name of a result.</summary>
    public string Header => string.Join(
        ',', plan.Grid.Keys.Select(key => Text(Columns.Any(key.Is) ? key.Key + ".*" : key.Key)).Concat(Columns));

    public string Line(RunRow row) => string.Join(',', (IEnumerable<string>)
    [
        .. plan.Grid.Keys.Zip(plan.Grid.Choices(row.Run), (key, choice) => Text(key.ValueAt(choice))),
        $"{plan.SeedOf(row.Run)}",
        row.Status is { } status ? Keyword.Of(status) : Invalid,
        Number(row.SettlingTime),
        Number(row.SteadyError),
        Number(row.InitialError),
        Number(row.Cost),
        Number(row.PeakInput),
        Text(row.Controller),
        Flag(row.IsFrozen),
        Text(plan.Name),
        $"{Summary.Version}",
        Text(row.Message),
        $"{row.Run + 1}",
        Number(row.PositionError),
        Number(row.MinSeparation),
        $"{row.Alarms}",
        Flag(row.IsOutOfPlace),
        Flag(row.HasSettledLate),
        Text(row.ClosestPair),
        Number(row.ClosestTime),
        Number(row.MinClearance),
        Flag(row.HasCollided),
        Flag(row.HasNearMiss),
        Number(row.Arrived),
        $"{row.Followers}",
    ]);

    public void Write(Stream stream, IEnumerable<RunRow> rows)
    {
        using var writer = new StreamWriter(stream, bufferSize: 1 << 16, leaveOpen: true) { NewLine = "\n" };
        writer.WriteLine(Header);
        foreach (RunRow row in rows)
        {
            writer.WriteLine(Line(row));
        }
    }

    /// <summary>The whole rows in a folder, by run. A missing file has none.</summary>
    /// <exception cref="InputException">A whole line is not one that this sweep would have written.</exception>
    public SortedDictionary<int, RunRow> Read(string folder)
    {
        string path = Path.Join(folder, FileName);
        SortedDictionary<int, RunRow> rows = [];
        int lacking = 0;
        foreach ((int index, string written) in File.Exists(path) ? WholeLines(path).Index() : [])
        {
            lacking = index > 0 ? lacking : LaterColumns.Select(first => Columns[Array.IndexOf(Columns, first)..])
                .FirstOrDefault(later => $"{written},{string.Join(',', later)}" == Header, []).Length;
            string line = written + new string(',', lacking);
            bool isSound = index == 0 ? lacking > 0 || line == Header
                : written.Length == 0
                    || (Parse(line) is { } row && Line(row) == line && (rows.TryAdd(row.Run, row) || rows[row.Run] == row));
            if (!isSound)
            {
                throw new InputException(
                    new Place(path, index + 1, 1),
                    $"this line is not as the sweep wrote it. Delete {(index == 0 ? "the file" : "it")} and repeat the sweep's command.");
            }
        }

        return rows;
    }

    private static IEnumerable<string> WholeLines(string path)
    {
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

    private static string Number(double? value) =>
        value is { } number && double.IsFinite(number) ? Wording.Literal(number) : "";

    private static double? Number(string cell) =>
        double.TryParse(cell, CultureInfo.InvariantCulture, out double value) ? value : null;

    private static string Flag(bool? value) => value is null ? "" : value.Value ? "true" : "false";

    private static bool? Flag(string cell) => cell.Length == 0 ? null : cell == "true";

    // A spreadsheet would run text that starts like a formula; an apostrophe keeps it text.
    private static string Text(string text)
    {
        string cell = Wording.Printable(text);
        bool isFormula = cell.TrimStart() is ['=' or '+' or '-' or '@', ..] && VariedKey.NumberOf(cell) is null;
        cell = isFormula ? "'" + cell : cell;
        return cell.AsSpan().ContainsAny(",;\"") ? $"\"{cell.Replace("\"", "\"\"")}\"" : cell;
    }

    private static string[] Cells(string line)
    {
        CsvRow row = new(FileName);
        row.Split(line, 1, ',');
        return [.. Enumerable.Range(0, row.Count).Select(cell => row[cell].ToString().Replace("\"\"", "\""))];
    }

    private RunRow? Parse(string line) =>
        Cells(line) is [.., var status, var settling, var steady, var initial, var cost, var peak, var controller, var frozen, _,
            _, var message, var run, var position, var separation, var alarms, var outOfPlace, var late,
            var pair, var closestTime, var clearance, var collided, var nearMiss, var arrived, var followers]
        && int.TryParse(run, CultureInfo.InvariantCulture, out int number)
        && number >= 1 && number <= plan.Grid.Runs && plan.Shard.Holds(number - 1)
            ? new(number - 1, Statuses.TryGetValue(status, out RunStatus known) ? known : null, message)
            {
                SettlingTime = Number(settling),
                SteadyError = Number(steady),
                InitialError = Number(initial),
                Cost = Number(cost),
                PeakInput = Number(peak),
                Controller = controller,
                IsFrozen = frozen == "true",
                PositionError = Number(position),
                MinSeparation = Number(separation),
                Alarms = (int?)Number(alarms),
                IsOutOfPlace = Flag(outOfPlace),
                HasSettledLate = Flag(late),
                ClosestPair = pair,
                ClosestTime = Number(closestTime),
                MinClearance = Number(clearance),
                HasCollided = Flag(collided),
                HasNearMiss = Flag(nearMiss),
                Arrived = Number(arrived),
                Followers = (int?)Number(followers),
            }
            : null;
}
