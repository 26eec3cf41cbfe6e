using Phalanx.Files.Input;

namespace Phalanx.Files.Logs;

/// <summary>The row of names: the first that holds every wanted name under some separator. What stands above it is a title.</summary>
internal sealed class LogHeader
{
    private const int MostTitleLines = 1000;
    private const int LongestHeader = 1 << 20;

    private static readonly char[] Separators = [',', ';', '\t', '|', CsvRow.Spaces];
    private static readonly string[] TimeNames =
    [
        "t", "time", "timestamp", "seconds", "datetime", "elapsed",
        "time_s", "t_s", "time_ms", "t_ms", "timestamp_ms", "time_us", "time_ns",
    ];

    private readonly LogRequest _request;
    private readonly ColumnName[] _names;
    private readonly Place[] _places;
    private readonly int[][] _matches;
    private readonly int[] _timeMatches;

    private LogHeader(CsvRow row, char separator, LogRequest request)
    {
        (_request, Separator) = (request, separator);
        _names = [.. Enumerable.Range(0, row.Count).Select(cell => new ColumnName(row[cell].ToString().Replace("\"\"", "\"")))];
        _places = [.. Enumerable.Range(0, row.Count).Select(row.PlaceOf)];
        _matches = [.. request.Signals.Select(name => ColumnName.Matches(name, _names))];
        Signals = [.. _matches.Select(found => found.FirstOrDefault(-1))];
        _timeMatches = request.SamplePeriod is not null ? []
            : request.Time is { } time ? ColumnName.Matches(time, _names)
            : TimeNames.Select(Spare).FirstOrDefault(found => found.Length > 0) ?? [];
        Time = _timeMatches.FirstOrDefault(-1);
        Agent = Spare("agent").FirstOrDefault(-1);
        Alarm = IsTrajectory ? Spare("alarm").FirstOrDefault(-1) : -1;
    }

    public char Separator { get; }

    public int Line => _places[0].Line;

    public int Count => _names.Length;

    /// <summary>The cells of the states, then of the inputs.</summary>
    public int[] Signals { get; }

    /// <summary>The cell of the time; -1 if rows are counted instead.</summary>
    public int Time { get; }

    /// <summary>The cell of the agent's number, or -1.</summary>
    public int Agent { get; }

    /// <summary>The cell in which a trajectory.csv records the controller's own attack alarm, or -1.</summary>
    public int Alarm { get; }

    /// <summary>Whether this is a trajectory.csv, whose inputs are held from one row to the next.</summary>
    public bool IsTrajectory => Agent >= 0 && _request.States.All(state => Spare($"chi_{state}").Length > 0);

    private bool HasTime => Time >= 0 || _request.SamplePeriod is not null;

    private int Score => Signals.Count(cell => cell >= 0) + (Time >= 0 ? 1 : 0);

    private int Words => _names.Count(name => name.Written is [var first, ..] && char.IsLetter(first));

    /// <summary>Reads up to and including the header.</summary>
    /// <exception cref="InputException">No row has all the names, or one of them is ambiguous.</exception>
    public static LogHeader Find(TextReader reader, string path, LogRequest _request)
    {
        var row = new CsvRow(path);
        LogHeader? best = null;
        bool isBlank = true;
        for (int line = 1; line <= MostTitleLines && reader.ReadLine() is { Length: < LongestHeader } text; line++)
        {
            isBlank &= string.IsNullOrWhiteSpace(text);
            foreach (char separator in Separators.Where(separator => separator == ',' || text.Contains(separator)))
            {
                // NumPy and ROS write the header as a comment.
                row.Split(text, line, separator, from: text.Length - text.AsSpan().TrimStart("\uFEFF#%").Length);
                var header = new LogHeader(row, separator, _request);
                if (header.HasTime && !header.Signals.Contains(-1))
                {
                    header.RefuseAmbiguity();
                    return header;
                }

                best = header.Rank.CompareTo(best?.Rank ?? (0, 0)) > 0 ? header : best;
            }
        }

        throw best?.Lack() ?? new InputException(
            new Place(path, 1, 1),
            isBlank ? "the file is empty."
                : $"no row names the columns. Put a header above the data, such as time,{string.Join(',', _request.Signals)}.");
    }

    public ColumnName NameOf(int cell) => _names[cell];

    public Place PlaceOf(int cell) => _places[cell];

    // The words of a title, split at its spaces, must not pass for the names that the user should choose from.
    private (int, int) Rank => (Score, Separator == CsvRow.Spaces || Count == 1 ? 0 : Words);

    private int[] Spare(string name) => [.. ColumnName.Matches(name, _names).Except(Signals)];

    private InputException Lack()
    {
        string[] choices = [.. _names.Where((name, cell) => name.Written.Length > 0 && cell != Time && !Signals.Contains(cell))
            .Select(name => name.Written)];
        string Advice(string name) =>
            choices.Length > 0 ? Suggestion.For(name, choices, "The other columns are") : "There is no other column.";
        IEnumerable<string> lacks = _request.Signals.Where((_, k) => Signals[k] < 0)
            .Concat(HasTime || _request.Time is null ? [] : [_request.Time])
            .Select(name => $"no column is named {Wording.Quote(name)}. {Advice(name)}")
            .Concat(HasTime || _request.Time is not null
                ? []
                : [$"no column is named 't' or 'time'. Name the time column with --time, or give --sample-period. {Advice("time")}"]);
        return new InputException([.. lacks.Select(lack => new InputError(_places[0], lack))]);
    }

    private void RefuseAmbiguity()
    {
        if (_matches.Append(_timeMatches).FirstOrDefault(found => found.Length > 1) is [var first, var second, ..])
        {
            throw new InputException(
                _places[second],
                $"column {second + 1}, {Wording.Quote(_names[second].Written)}, duplicates the name of column {first + 1}, "
                + $"{Wording.Quote(_names[first].Written)}. Rename one, or give the name exactly as it is written.");
        }

        if (Signals.Append(Time).GroupBy(cell => cell).FirstOrDefault(same => same.Count() > 1) is { Key: var twice })
        {
            throw new InputException(
                _places[twice],
                $"the column {Wording.Quote(_names[twice].Written)} is asked for twice. "
                + "Give it once among --states, --inputs and --time.");
        }
    }
}
