using Phalanx.Files.Input;
using Phalanx.Offline;

namespace Phalanx.Files.Logs;

/// <summary>
/// Reads a log row by row, keeping only the wanted numbers. A row that is left out is counted; a doubtful one is an error.
/// </summary>
internal sealed class LogReader
{
    private const int MostLinesInRow = 100;
    private const int MostAgents = 10_000;

    /// <summary>With more incomplete rows than this number and this share, the signals have clocks of their own.</summary>
    private const double FewIncomplete = 20, IncompleteShare = 0.05;
    private const string Leader = "0";

    private readonly LogLines _lines;
    private readonly string _path;
    private readonly LogRequest _request;
    private readonly LogHeader _header;
    private readonly CsvRow _row;
    private readonly TimeColumn? _time;
    private readonly NumberColumn?[] _columns;
    private readonly (int Cell, int Twin)[] _twins;
    private readonly int[] _wanted;
    private readonly double[] _values;
    private readonly OrderedDictionary<string, Machine> _machines = [];
    private readonly Blemishes _blemishes;
    private int _usualCells;
    private int _dataRows;

    /// <summary>How many wanted cells the present row lacks.</summary>
    private int _absent;

    private LogReader(LogLines lines, string path, LogRequest request, bool mayLack)
    {
        _lines = lines;
        _path = path;
        _header = HeaderSearch.Find(lines, path, request, mayLack);

        // The span of a file that is to be joined with others counts from the first row of all.
        _request = _header.HasAllSignals ? request : request with { From = double.NegativeInfinity, Until = double.PositiveInfinity };
        _row = new CsvRow(path);
        _time = _header.Time < 0 ? null : new TimeColumn(_header, new(_header, lines), request.TimeUnit);
        _columns = [.. _header.Signals.Select(cell => cell < 0 ? null : new NumberColumn(_header.NameOf(cell).Written, cell))];
        _twins = [.. _header.Twins];
        _wanted = [.. _header.Signals.Append(_header.Time).Where(cell => cell >= 0).Distinct()];
        _values = new double[_columns.Length + 1];
        _blemishes = new([.. _wanted.Select(cell => _header.NameOf(cell).Written)]);
    }

    /// <summary>
    /// With <paramref name="mayLack"/>, a file that holds only some of the signals is read too, to be joined with others.
    /// </summary>
    /// <exception cref="InputException">The log is unreadable, lacks a column, is ambiguous or holds no usable row.</exception>
    public static LogFile Read(string path, LogRequest request, bool mayLack = false, CancellationToken stop = default)
    {
        using StreamReader reader = TextFile.Open(path, allowsStrayNuls: true);
        return Read(reader, path, request, mayLack, stop);
    }

    /// <summary>The same for a text that is at hand.</summary>
    public static LogFile Read(TextReader reader, string path, LogRequest request, bool mayLack = false, CancellationToken stop = default)
    {
        var log = new LogReader(new(reader), path, request, mayLack);
        while (log.NextRow())
        {
            stop.ThrowIfCancellationRequested();
            log.TakeRow();
        }

        return log.Finish();
    }

    private bool NextRow()
    {
        string? text;
        do
        {
            text = _lines.Read();
        }
        while (text is not null && text.AsSpan().TrimStart() is ['#', ' ' or '#', ..] or ['#']);

        for (int first = _lines.Count; text is not null && !_row.Split(text, first, _header.Separator);)
        {
            text = _lines.Count - first < MostLinesInRow && _lines.Read() is { } more
                ? $"{text}\n{more}"
                : throw new InputException(_row.PlaceOf(_row.Count - 1), "this quote is never closed. Close it, or remove it.");
        }

        return text is not null;
    }

    private void TakeRow()
    {
        int filled = _row.Count;
        while (filled > 0 && _row[filled - 1].IsEmpty)
        {
            filled--;
        }

        if (filled == 0)
        {
            return;
        }

        if (!HasNumbers())
        {
            RefuseNewOrder();
            _blemishes.Words.Add(_row, 0);
            return;
        }

        if (filled > _header.Count)
        {
            throw new InputException(
                _row.PlaceOf(_header.Count),
                $"this row has {filled} cells, and the header on line {_header.Line} has {_header.Count}. "
                + (_header.Separator == ',' ? "Put numbers with decimal commas in quotes, or separate cells with ';'." : "Correct it."));
        }

        // With a cell lost, those after it would be read under the wrong names.
        _usualCells = _dataRows++ == 0 ? CellsUpToLastNumber() : _usualCells;
        if (_row.Count < _usualCells)
        {
            _blemishes.CutShort.Add(_row, _row.Count);
        }
        else if (MachineOfRow() is { } machine && TryReadValues(machine))
        {
            RefuseDisagreement();
            Keep(machine);
        }
    }

    private static bool IsLostSample(ReadOnlySpan<char> text) => text.Length > 1 && NumberColumn.IsAbsent(text);

    private bool HasNumbers()
    {
        foreach (int cell in _wanted)
        {
            // A row of units may hold "1/s" or "-"; further down, a row of "NaN" is a sample that was lost.
            ReadOnlySpan<char> text = _row[cell];
            if (CsvRow.StartsAsNumber(text) ? text is not ['1', '/', >= 'A', ..] : _dataRows > 0 && IsLostSample(text))
            {
                return true;
            }
        }

        return false;
    }

    private int CellsUpToLastNumber() =>
        1 + Enumerable.Range(0, Math.Min(_row.Count, _header.Count)).LastOrDefault(cell => CsvRow.StartsAsNumber(_row[cell]));

    /// <summary>Logs that were joined repeat the header, which is harmless only while the columns stay where they were.</summary>
    private void RefuseNewOrder()
    {
        ColumnName[] names = [.. Enumerable.Range(0, _row.Count).Select(cell => new ColumnName(_row[cell].ToString()))];
        int[][] found = [.. _request.Signals.Select(name => ColumnName.Matches(name, names))];
        if (found.All(cells => cells.Length > 0) && found.Zip(_header.Signals).Any(pair => !pair.First.Contains(pair.Second)))
        {
            throw new InputException(
                _row.PlaceOf(0),
                $"this header has other columns than that on line {_header.Line}. Split the log into two files here.");
        }
    }

    private void RefuseDisagreement()
    {
        foreach ((int cell, int twin) in _twins)
        {
            if (!_row[cell].SequenceEqual(_row[twin])
                && !new NumberColumn("", cell).Read(_row).Equals(new NumberColumn(_header.NameOf(twin).Written, twin).Read(_row)))
            {
                throw _header.Disagreement(cell, twin, _row.Line);
            }
        }
    }

    private Machine? MachineOfRow()
    {
        // A table that went through a spreadsheet or pandas may have 1.0 for 1.
        ReadOnlySpan<char> cell = _header.Agent < 0 ? [] : _row[_header.Agent];
        int mark = cell.IndexOfAny('.', ',');
        string agent = (mark > 0 && !cell[(mark + 1)..].ContainsAnyExcept('0') ? cell[..mark] : cell).ToString();
        if (!_machines.TryGetValue(agent, out Machine? machine))
        {
            _machines[agent] = machine = _machines.Count < MostAgents
                ? new Machine(new Track(_request.States.Count, _request.Inputs.Count))
                : throw new InputException(
                    _row.PlaceOf(_header.Agent),
                    $"the column 'agent' names more than {Wording.Count(MostAgents, "machine")}. Rename or correct it.");
        }

        return _request.Agents.Count == 0 || _request.Agents.Contains(agent) ? machine : null;
    }

    private bool TryReadValues(Machine machine)
    {
        try
        {
            _values[^1] = _time?.Read(_row) ?? (machine.Rows++ * _request.SamplePeriod ?? 0);
            for (int k = 0; k < _columns.Length; k++)
            {
                _values[k] = _columns[k]?.Read(_row) ?? double.NaN;
            }
        }
        catch (InputException) when (_dataRows > 1 && _lines.Peek() is null && _row[_row.Count - 1] is [.., 'e' or 'E' or '+' or '-'])
        {
            // The logger stopped in the middle of a number.
            _blemishes.CutShort.Add(_row, _row.Count - 1);
            return false;
        }

        _absent = 0;
        for (int k = 0; k < _wanted.Length; k++)
        {
            if (double.IsNaN(_wanted[k] == _header.Time ? _values[^1] : _values[Array.IndexOf(_header.Signals, _wanted[k])]))
            {
                _blemishes.Missing[k].Add(_row, _wanted[k]);
                _absent++;
            }
        }

        return _absent < _wanted.Length - (_time is null ? 0 : 1) && _values[^1] >= _request.From && _values[^1] <= _request.Until;
    }

    private void Keep(Machine machine)
    {
        if (_header.Alarm >= 0 && _row[_header.Alarm] is ['1', ..])
        {
            // The logged command is then not what moved the machine.
            _blemishes.Alarmed.Add(_row, _header.Alarm);
            return;
        }

        ReadOnlySpan<double> signals = _values.AsSpan(0, _columns.Length);
        Track track = machine.Track;
        if (_absent > 0)
        {
            machine.Incomplete.Add(track.Count);
        }
        else
        {
            double step = machine.LastWhole < 0 ? 1 : _values[^1] - track.Time(machine.LastWhole);
            if (step == 0 && signals.SequenceEqual(track.Values(machine.LastWhole)))
            {
                _blemishes.Copies.Add(_row, 0);
                return;
            }

            (step == 0 ? _blemishes.SameTime : step < 0 ? _blemishes.Backward : null)?.Add(_row, _header.Time);
            machine.LastWhole = track.Count;
        }

        track.Add(_values[^1], _row.Line, signals);
    }

    private LogFile Finish()
    {
        NumberColumn.RefuseAmbiguity([.. _columns.Append(_time?.Numbers).OfType<NumberColumn>()], _header.Separator);
        if (_request.Agents.FirstOrDefault(agent => !_machines.ContainsKey(agent)) is { } unknown && _dataRows > 0)
        {
            throw new InputException(
                _header.PlaceOf(Math.Max(_header.Agent, 0)),
                _header.Agent < 0 ? "there is no column 'agent' for --agent to choose by."
                    : $"no row is of agent {Wording.Quote(unknown)}. Use {Wording.List(_machines.Keys, "or")}.");
        }

        int rows = _machines.Values.Sum(machine => machine.Track.Count);
        int incomplete = _machines.Values.Sum(machine => machine.Incomplete.Count);
        bool isSparse = incomplete > Math.Max(FewIncomplete, IncompleteShare * rows) && EmptyColumn() < 0;
        foreach (Machine machine in _machines.Values.Where(machine => machine.Incomplete.Count > 0))
        {
            machine.Track = !isSparse ? machine.WholeRows()
                : _header.HasAllSignals ? ClockMerge.Join([(_path, machine.Track, 0)], _request)
                : machine.Track;
        }

        RefuseUnusable(isSparse ? rows : rows - incomplete);
        double[] evened = _time is null || isSparse ? [] : [.. _machines.Values.Select(one => Bursts.EvenOut(one.Track)).OfType<double>()];
        bool dropsLeader = _request.Agents.Count == 0 && _machines.Any(other => other.Key != Leader && other.Value.Track.Count > 0)
            && _machines.Remove(Leader);
        string[] agents = [.. _machines.Keys.Where(agent => _machines[agent].Track.Count > 0)];
        return new LogFile(
            _header,
            [.. agents.Select(agent => _machines[agent].Track)],
            _header.Agent < 0 ? [] : agents,
            _time?.Unit ?? new(_request.SamplePeriod ?? 0, "as given by --sample-period"),
            _time?.Origin ?? 0,
            [.. Assumptions(dropsLeader, isSparse, evened), .. _blemishes.Notes(isSparse)])
        { IsClock = _time is { IsClock: true } };
    }

    private int EmptyColumn() =>
        Array.FindIndex(_blemishes.Missing, tally => tally.Count > 0 && tally.Count >= _dataRows - _blemishes.CutShort.Count);

    private void RefuseUnusable(int rows)
    {
        if (rows == 0)
        {
            int empty = EmptyColumn();
            throw new InputException(
                _header.PlaceOf(empty < 0 ? 0 : _wanted[empty]),
                _dataRows == 0 ? "there are no rows of numbers under this header."
                : empty >= 0 ? $"the column {Wording.Quote(_header.NameOf(_wanted[empty]).Written)} has no values."
                : double.IsFinite(_request.From) || double.IsFinite(_request.Until)
                    ? "no whole row lies between --from and --until, which count seconds from the first row."
                : "no row has a value in every wanted column, and there are too few rows to match the signals by time.");
        }

        _blemishes.RefuseBadClock(rows);
    }

    private IEnumerable<InputError> Assumptions(bool dropsLeader, bool isSparse, double[] evenedSteps)
    {
        if (_time is { Unit.IsDoubtful: true })
        {
            yield return new(
                _header.PlaceOf(_header.Time),
                "time is taken to be in seconds, since the file names no unit. If it is in milliseconds, the model is 1,000 times too "
                + "slow: give --time-unit ms. --time-unit s confirms seconds.");
        }

        if (evenedSteps is [var step, ..])
        {
            yield return new(
                _header.PlaceOf(_header.Time),
                "the rows were stamped in bursts, as on arrival: the machine moves no further in a pause than from row to row. "
                + $"They are taken as evenly spaced, {Wording.Number(step, 4)} s apart. Give --sample-period if you know it.");
        }

        if (isSparse)
        {
            yield return new(_header.PlaceOf(0), "the signals are logged at different times. Each input is held until its next value.");
        }

        if (dropsLeader && !_header.IsTrajectory)
        {
            yield return new(_header.PlaceOf(_header.Agent), "agent 0 is taken for the leader, and left out. Choose with --agent.");
        }
    }

    private sealed class Machine(Track track)
    {
        public Track Track { get; set; } = track;

        public int Rows { get; set; }

        /// <summary>The rows of the track that lack a value.</summary>
        public HashSet<int> Incomplete { get; } = [];

        public int LastWhole { get; set; } = -1;

        public Track WholeRows()
        {
            Track whole = new(Track.States, Track.Inputs);
            foreach (int row in Enumerable.Range(0, Track.Count).Where(row => !Incomplete.Contains(row)))
            {
                whole.Add(Track.Time(row), Track.Line(row), Track.Values(row));
            }

            return whole;
        }
    }
}
