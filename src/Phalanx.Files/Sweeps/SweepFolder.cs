using System.Text;
using Phalanx.Files.Input;
using Phalanx.Files.Results;

namespace Phalanx.Files.Sweeps;

/// <summary>The folder of one sweep. Rows are appended as they come, so a kill loses only the runs under way.</summary>
internal sealed class SweepFolder : IDisposable
{
    private readonly SweepPlan _plan;
    private readonly RunsCsv _csv;
    private readonly SortedDictionary<int, RunRow> _rows;
    private readonly Lock _gate = new();
    private FileStream? _growing;

    private SweepFolder(OutputFolder output, SweepPlan plan)
    {
        Output = output;
        _plan = plan;
        _csv = new RunsCsv(plan);
        string? obstacle = SweepPlan.Find(output.Path) switch
        {
            null => output.HasResults ? "other results" : null,
            { } earlier when plan.Difference(earlier) is { } difference => $"another sweep: {difference}",
            { Shard: var shard } when shard != plan.Shard => shard == Shard.Whole ? "the unsharded sweep" : $"shard {shard}",
            _ => null,
        };
        _rows = obstacle is null
            ? _csv.Read(output.Path)
            : throw new InputException(
                new Place(output.Path), $"this folder holds {obstacle}. Choose another with --out, or delete it.");
    }

    /// <summary>Takes the files that <see cref="Commit"/> is to add.</summary>
    public OutputFolder Output { get; }

    /// <summary>The rows so far, in the order of the grid.</summary>
    public IEnumerable<RunRow> Rows => _rows.Values;

    /// <summary>The runs that have no row yet.</summary>
    public int[] Pending => [.. _plan.Runs.Where(run => !_rows.ContainsKey(run))];

    /// <summary>Opens a new folder, or one that holds the same sweep.</summary>
    /// <exception cref="InputException">It holds something else, or cannot be written.</exception>
    public static SweepFolder Open(string path, SweepPlan plan, params IEnumerable<string> otherNames)
    {
        OutputFolder output = OutputFolder.Open(path, [SweepPlan.FileName, RunsCsv.FileName, .. otherNames]);
        try
        {
            return new SweepFolder(output, plan);
        }
        catch
        {
            output.Dispose();
            throw;
        }
    }

    /// <summary>Adds a row, and hands it to the operating system at once. Any thread may call it.</summary>
    public void Append(RunRow row)
    {
        byte[] line = Encoding.UTF8.GetBytes(_csv.Line(row) + "\n");
        lock (_gate)
        {
            _growing ??= new FileStream(
                Path.Join(Output.Path, RunsCsv.FileName), FileMode.Append, FileAccess.Write, FileShare.Read, bufferSize: 0);
            _growing.Write(line);
            _rows[row.Run] = row;
        }
    }

    /// <summary>Takes rows that were made elsewhere. They reach the disk with the next <see cref="Commit"/>.</summary>
    public void Adopt(IEnumerable<RunRow> rows)
    {
        foreach (RunRow row in rows)
        {
            _rows[row.Run] = row;
        }
    }

    /// <summary>Replaces the files by the plan and the rows in order. Call it before the first <see cref="Append"/>, too.</summary>
    public void Commit()
    {
        _growing?.Dispose();
        _growing = null;
        Output.Write(SweepPlan.FileName, _plan.ToJson());
        using (FileStream file = Output.Create(RunsCsv.FileName))
        {
            _csv.Write(file, Rows);
        }

        Output.Commit();
    }

    public void Dispose()
    {
        _growing?.Dispose();
        Output.Dispose();
    }
}
