using Phalanx.Files.Input;
using Phalanx.Offline;

namespace Phalanx.Files.Logs;

/// <summary>Reads a log row by row, keeping only the wanted numbers. A row that is left out is counted; a doubtful one is an error.</summary>
internal sealed class LogReader
{
    private const int MostLinesInRow = 100;
    private const int MostAgents = 10_000;
    private const string Leader = "0";

    private readonly TextReader reader;
    private readonly string path;
    private readonly LogRequest request;
    private readonly LogHeader header;
    private readonly CsvRow row;
    private readonly TimeColumn? time;
    private readonly NumberColumn[] columns;
    private readonly int[] wanted;
    private readonly double[] values;
    private readonly OrderedDictionary<string, Machine> machines = [];
    private readonly Tally[] missing;
    private readonly Tally words = new();
    private readonly Tally cutShort = new();
    private readonly Tally copies = new();
    private readonly Tally sameTime = new();
    private readonly Tally backward = new();
    private readonly Tally alarmed = new();
    private int line;
    private int usualCells;
    private int dataRows;

    private LogReader(TextReader reader, string path, LogRequest request)
    {
        (this.reader, this.path, this.request) = (reader, path, request);
        header = LogHeader.Find(reader, path, request);
        (line, row) = (header.Line, new CsvRow(path));
        time = header.Time < 0 ? null : new TimeColumn(header.NameOf(header.Time), header.Time, request.TimeUnit);
        columns = [.. header.Signals.Select(cell => new NumberColumn(header.NameOf(cell).Written, cell))];
        wanted = time is null ? header.Signals : [.. header.Signals, header.Time];
        values = new double[columns.Length + 1];
        missing = [.. wanted.Select(_ => new Tally())];
    }

    /// <exception cref="InputException">The log is unreadable, lacks a column, is ambiguous or holds no usable row.</exception>
    public static LogFile Read(string path, LogRequest request, CancellationToken stop = default)
    {
        using StreamReader reader = TextFile.Open(path);
        var log = new LogReader(reader, path, request);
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
            text = reader.ReadLine();
            line++;
        }
        while (text is not null && text.AsSpan().TrimStart() is ['#', ' ' or '#', ..] or ['#']);

        for (int first = line; text is not null && !row.Split(text, first, header.Separator); line++)
        {
            text = line - first < MostLinesInRow && reader.ReadLine() is { } more
                ? $"{text}\n{more}"
                : throw new InputException(row.PlaceOf(row.Count - 1), "this quote is never closed. Close it, or remove it.");
        }

        return text is not null;
    }

    private void TakeRow()
    {
        int filled = row.Count;
        while (filled > 0 && row[filled - 1].IsEmpty)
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
            words.Add(row, 0);
            return;
        }

        if (filled > header.Count)
        {
            throw new InputException(
                row.PlaceOf(header.Count),
                $"this row has {filled} cells, and the header on line {header.Line} has {header.Count}. "
                + (header.Separator == ',' ? "If numbers have decimal commas, put them in quotes or separate cells with ';'." : "Mend the row."));
        }

        // With a cell lost, those after it would be read under the wrong names.
        usualCells = dataRows++ == 0 ? CellsUpToLastNumber() : usualCells;
        if (row.Count < usualCells)
        {
            cutShort.Add(row, row.Count);
        }
        else if (MachineOfRow() is { } machine && TryReadValues(machine))
        {
            Keep(machine.Track);
        }
    }

    private static bool StartsAsNumber(ReadOnlySpan<char> text) => text.TrimStart("+-.,\u2212") is [>= '0' and <= '9', ..];

    private bool HasNumbers()
    {
        foreach (int cell in wanted)
        {
            if (StartsAsNumber(row[cell]) && row[cell] is not ['1', '/', >= 'A', ..])
            {
                return true;
            }
        }

        return false;
    }

    private int CellsUpToLastNumber() => 1 + Enumerable.Range(0, Math.Min(row.Count, header.Count)).Last(cell => StartsAsNumber(row[cell]));

    /// <summary>Logs that were joined repeat the header, which is harmless only while the columns stay where they were.</summary>
    private void RefuseNewOrder()
    {
        ColumnName[] names = [.. Enumerable.Range(0, row.Count).Select(cell => new ColumnName(row[cell].ToString()))];
        int[][] found = [.. request.Signals.Select(name => ColumnName.Matches(name, names))];
        if (found.All(cells => cells.Length > 0) && found.Zip(header.Signals).Any(pair => !pair.First.Contains(pair.Second)))
        {
            throw new InputException(row.PlaceOf(0), $"this header has other columns than that on line {header.Line}. Split the log into two files here.");
        }
    }

    private Machine? MachineOfRow()
    {
        // A table that went through a spreadsheet or pandas may have 1.0 for 1.
        ReadOnlySpan<char> cell = header.Agent < 0 ? [] : row[header.Agent];
        string agent = (cell.IndexOfAny('.', ',') is > 0 and var mark && !cell[(mark + 1)..].ContainsAnyExcept('0') ? cell[..mark] : cell).ToString();
        if (!machines.TryGetValue(agent, out Machine? machine))
        {
            machines[agent] = machine = machines.Count < MostAgents
                ? new Machine(new Track(request.States.Count, request.Inputs.Count))
                : throw new InputException(row.PlaceOf(header.Agent), $"the column 'agent' names more than {Wording.Count(MostAgents, "machine")}. Rename or mend it.");
        }

        return request.Agents.Count == 0 || request.Agents.Contains(agent) ? machine : null;
    }

    private bool TryReadValues(Machine machine)
    {
        try
        {
            values[^1] = time?.Read(row) ?? (machine.Rows++ * request.SamplePeriod ?? 0);
            for (int k = 0; k < columns.Length; k++)
            {
                values[k] = columns[k].Read(row);
            }
        }
        catch (InputException) when (dataRows > 1 && reader.Peek() < 0 && row[row.Count - 1] is [.., 'e' or 'E' or '+' or '-'])
        {
            // The logger stopped in the middle of a number.
            cutShort.Add(row, row.Count - 1);
            return false;
        }

        bool isWhole = true;
        for (int k = 0; k < wanted.Length; k++)
        {
            if (double.IsNaN(values[k]))
            {
                missing[k].Add(row, wanted[k]);
                isWhole = false;
            }
        }

        return isWhole && values[^1] >= request.From && values[^1] <= request.Until;
    }

    private void Keep(Track track)
    {
        if (header.Alarm >= 0 && row[header.Alarm] is ['1', ..])
        {
            // The logged command is then not what moved the machine.
            alarmed.Add(row, header.Alarm);
            return;
        }

        ReadOnlySpan<double> signals = values.AsSpan(0, columns.Length);
        double step = track.Count == 0 ? 1 : values[^1] - track.Time(track.Count - 1);
        if (step == 0 && signals.SequenceEqual(track.Values(track.Count - 1)))
        {
            copies.Add(row, 0);
            return;
        }

        (step == 0 ? sameTime : step < 0 ? backward : null)?.Add(row, header.Time);
        track.Add(values[^1], row.Line, signals);
    }

    private LogFile Finish()
    {
        NumberColumn.RefuseAmbiguity(time is null ? columns : [.. columns, time.Numbers], header.Separator);
        if (request.Agents.FirstOrDefault(agent => !machines.ContainsKey(agent)) is { } unknown && dataRows > 0)
        {
            throw new InputException(
                header.PlaceOf(Math.Max(header.Agent, 0)),
                header.Agent < 0 ? "there is no column 'agent' for --agent to choose by." : $"no row is of agent {Wording.Quote(unknown)}. Use {Wording.List(machines.Keys, "or")}.");
        }

        int rows = machines.Values.Sum(machine => machine.Track.Count);
        RefuseUnusable(rows);
        bool dropsLeader = request.Agents.Count == 0 && machines.Any(other => other.Key != Leader && other.Value.Track.Count > 0) && machines.Remove(Leader);
        string[] agents = [.. machines.Keys.Where(agent => machines[agent].Track.Count > 0)];
        return new LogFile(path, [.. agents.Select(agent => machines[agent].Track)], header.Agent < 0 ? [] : agents, header.IsTrajectory, [.. Notes(dropsLeader)]);
    }

    private void RefuseUnusable(int rows)
    {
        if (rows == 0)
        {
            int empty = Array.FindIndex(missing, tally => tally.Count > 0 && tally.Count >= dataRows - cutShort.Count);
            throw new InputException(
                header.PlaceOf(empty < 0 ? 0 : wanted[empty]),
                dataRows == 0 ? "there are no rows of numbers under this header."
                : empty >= 0 ? $"the column {Wording.Quote(header.NameOf(wanted[empty]).Written)} has no values."
                : double.IsFinite(request.From) || double.IsFinite(request.Until) ? "no whole row lies between --from and --until, which count seconds from the first row."
                : "no row has a value in every wanted column. Resample the signals onto one clock.");
        }

        if (sameTime.Count > 2 && 5 * sameTime.Count > rows)
        {
            throw new InputException(
                sameTime.First,
                $"the time stamp repeats with other values, here and in {Wording.Count(sameTime.Count - 1, "other row")}. If the clock is too coarse and "
                + "the rows are evenly spaced, give --sample-period. If they are of several machines, name the column that says which 'agent'.");
        }

        if (backward.Count > 2 && 5 * backward.Count > rows)
        {
            throw new InputException(
                backward.First, $"time goes back, here and in {Wording.Count(backward.Count - 1, "other row")}. Sort the rows by time, earliest first.");
        }
    }

    private IEnumerable<string> Notes(bool dropsLeader) =>
    [
        .. time is { Unit: not 1 } && request.TimeUnit is null
            ? [$"{header.PlaceOf(header.Time)}: by its name, this column counts in units of {Wording.Number(time.Unit)} s; the model is per second."]
            : Array.Empty<string>(),
        .. dropsLeader && !header.IsTrajectory ? [$"{header.PlaceOf(header.Agent)}: agent 0 is taken for the leader, and left out. Add --agent to choose."] : Array.Empty<string>(),
        .. words.Note("a row without numbers is left out"),
        .. cutShort.Note("a row that is cut short is left out"),
        .. missing.SelectMany((tally, k) => tally.Note($"a row without {Wording.Quote(header.NameOf(wanted[k]).Written)} is left out")),
        .. copies.Note("a row that repeats the one before is left out"),
        .. sameTime.Note("a time stamp repeats with other values; both rows are kept, with no time between them"),
        .. alarmed.Note("a row under an attack alarm is left out"),
    ];

    private sealed class Machine(Track track)
    {
        public Track Track => track;

        public int Rows { get; set; }
    }
}
