using System.Globalization;
using Phalanx.Files.Input;
using Phalanx.Offline;

namespace Phalanx.Files.Logs;

/// <summary>The columns of a log, and which of them hold what was asked for.</summary>
internal sealed class LogHeader
{
    private static readonly string[] TimeNames =
    [
        "t", "time", "timestamp", "seconds", "datetime", "elapsed", "time_s", "t_s", "time_ms", "t_ms", "timestamp_ms",
        "time_us", "time_ns", "t_us", "t_ns", "timestamp_us", "timestamp_ns", "time_sec", "time_usec", "time_boot_ms",
        "millis", "micros", "ms", "second", "x-axis", "rosbagTimestamp", "stamp",
        "header.stamp.sec", "header.stamp.secs", "header/stamp/sec", "header_stamp_sec", "stamp.sec", "sec", "secs",
    ];

    private readonly LogRequest _request;
    private readonly ColumnName[] _names;
    private readonly Place[] _places;
    private readonly int[][] _matches;
    private readonly int[] _timeMatches;
    private readonly bool[] _isRate;

    /// <param name="row">The row of names or, if the file has none, its first row.</param>
    /// <param name="separator">What the row was split at.</param>
    /// <param name="request">What to look for.</param>
    /// <param name="hasNames">False if the columns go by their numbers alone.</param>
    public LogHeader(CsvRow row, char separator, LogRequest request, bool hasNames = true)
    {
        _request = request;
        Separator = separator;
        _names = [.. Enumerable.Range(0, row.Count).Select(cell =>
            new ColumnName(hasNames ? row[cell].ToString().Replace("\"\"", "\"") : (cell + 1).ToString(CultureInfo.InvariantCulture)))];
        _places = [.. Enumerable.Range(0, row.Count).Select(row.PlaceOf)];
        _isRate = [.. request.Signals.Select((name, k) => k < request.States.Count && RateOf(name) is not null && Find(name).Length == 0)];
        _matches = [.. request.Signals.Select((name, k) => Find(_isRate[k] ? RateOf(name)! : name))];
        Signals = [.. _matches.Select(found => found.FirstOrDefault(-1))];
        _timeMatches = request.SamplePeriod is not null ? []
            : request.Time is { } time ? Find(time)
            : TimeNames.Concat(Spare("Increment").Length > 0 ? ["X"] : []).Select(Spare).FirstOrDefault(found => found.Length > 0) ?? [];
        Time = _timeMatches.FirstOrDefault(-1);
        Agent = Spare("agent").FirstOrDefault(-1);
        IsTrajectory = Agent >= 0 && request.States.All(state => Spare($"chi_{RateOf(state) ?? state}").Length > 0);
        Alarm = IsTrajectory ? Spare("alarm").FirstOrDefault(-1) : -1;
    }

    public char Separator { get; }

    public string Path => _places[0].Source;

    public int Line => _places[0].Line;

    /// <summary>The lines above it.</summary>
    public IReadOnlyList<string> Title { get; set; } = [];

    public int Count => _names.Length;

    public IEnumerable<string> Names => _names.Select(name => name.Written);

    /// <summary>The cells of the states, then of the inputs; -1 for each that is lacking.</summary>
    public int[] Signals { get; }

    /// <summary>The cell of the time; -1 if rows are counted instead.</summary>
    public int Time { get; }

    /// <summary>The cell of the agent's number, or -1.</summary>
    public int Agent { get; }

    /// <summary>The cell in which a trajectory.csv records the controller's own attack alarm, or -1.</summary>
    public int Alarm { get; }

    /// <summary>Whether this is a trajectory.csv, whose inputs are held from one row to the next.</summary>
    public bool IsTrajectory { get; }

    public bool HasTime => Time >= 0 || _request.SamplePeriod is not null;

    public bool HasAllSignals => !Signals.Contains(-1);

    /// <summary>The states that were asked for as <c>rate(COLUMN)</c>, and are no column's name.</summary>
    public IEnumerable<DerivedRate> Rates =>
        from k in Enumerable.Range(0, _request.States.Count)
        where _isRate[k] && Signals[k] >= 0
        let source = Enumerable.Range(0, _request.States.Count).FirstOrDefault(j => !_isRate[j] && Signals[j] == Signals[k], -1)
        select new DerivedRate(k, source >= 0 ? source : null);

    /// <summary>Each wanted cell with another of the same name. That is harmless while the two agree.</summary>
    public IEnumerable<(int Cell, int Twin)> Twins =>
        _matches.Append(_timeMatches).SelectMany(found => found.Skip(1).Select(twin => (found[0], twin)));

    /// <summary>How much it looks like the header. The words of a title, split at its spaces, must not pass for names.</summary>
    public (int Found, int Words) Rank => (
        Signals.Count(cell => cell >= 0) + (Time >= 0 ? 1 : 0),
        Separator == CsvRow.Spaces || Count == 1 ? 0 : _names.Count(name => name.Written is [var first, ..] && char.IsLetter(first)));

    public ColumnName NameOf(int cell) => _names[cell];

    public Place PlaceOf(int cell) => _places[cell];

    public InputError LackOf(string name)
    {
        string column = _request.States.Contains(name) ? RateOf(name) ?? name : name;
        return new(_places[0], $"no column is named {Wording.Quote(column)}. {Advice(column)}");
    }

    public InputException Lack() => new(
    [
        .. _request.Signals.Where((_, k) => Signals[k] < 0).Concat(HasTime || _request.Time is null ? [] : [_request.Time]).Select(LackOf),
        .. HasTime || _request.Time is not null ? (InputError[])[] : [LackOfTime()],
    ]);

    public InputException Disagreement(int cell, int twin, int line) => new(
        _places[twin],
        $"column {twin + 1}, {Wording.Quote(_names[twin].Written)}, duplicates the name of column {cell + 1}, "
        + $"{Wording.Quote(_names[cell].Written)}, and differs from it on line {line}. "
        + "Give the number of the one that you mean in place of its name.");

    /// <exception cref="InputException">One column is to serve twice.</exception>
    public void RefuseDoubleUse()
    {
        if (Signals.Zip(_isRate).Append((First: Time, Second: false)).Where(use => use.First >= 0).GroupBy(use => use)
            .FirstOrDefault(same => same.Count() > 1) is { Key.First: var twice })
        {
            throw new InputException(
                _places[twice],
                $"the column {Wording.Quote(_names[twice].Written)} is asked for twice. "
                + "Give it once among --states, --inputs and --time.");
        }
    }

    private static string? RateOf(string name) =>
        name.StartsWith("rate(", StringComparison.OrdinalIgnoreCase) && name is [.., ')'] ? name[5..^1].Trim() : null;

    /// <summary>The columns of a name; or else of a number, from 1; or else of FILE:NAME, if FILE is part of this file's name.</summary>
    private int[] Find(string name)
    {
        if (ColumnName.Matches(name, _names) is [_, ..] named)
        {
            return named;
        }

        if (int.TryParse(name, NumberStyles.None, CultureInfo.InvariantCulture, out int number))
        {
            return number >= 1 && number <= Count ? [number - 1] : [];
        }

        string fileName = System.IO.Path.GetFileName(Path);
        return name.Split(':', 2) is [[_, ..] file, var column] && fileName.Contains(file, StringComparison.Ordinal) ? Find(column) : [];
    }

    private InputError LackOfTime() => new(
        _places[0], $"no column is named 't' or 'time'. Name the time column with --time, or give --sample-period. {Advice("time")}");

    private int[] Spare(string name) => [.. ColumnName.Matches(name, _names).Except(Signals)];

    private string Advice(string name) =>
        Names.Where((other, cell) => other.Length > 0 && cell != Time && !Signals.Contains(cell)).ToArray() is [_, ..] choices
            ? Suggestion.For(name, choices, "The other columns are")
            : "There is no other column.";
}
