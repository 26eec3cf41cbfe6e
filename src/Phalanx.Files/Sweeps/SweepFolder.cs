using System.Text;
using Phalanx.Files.Input;
using Phalanx.Files.Results;

namespace Phalanx.Files.Sweeps;

/// <summary>The folder of one sweep. Rows are appended as they come, so a kill loses only the runs under way.</summary>
internal sealed class SweepFolder : IDisposable
{
    public const string KeepOption = "--keep-old-rows";
    private const string Trajectories = "trajectories";

    private readonly RunsCsv _csv;
    private readonly SortedDictionary<int, RunRow> _rows = [];
    private readonly Dictionary<string, FileStream> _growing = [];
    private readonly Lock _gate = new();

    private SweepFolder(OutputFolder output, SweepPlan plan, bool keepsOldRows)
    {
        Output = output;
        Plan = plan;
        SweepPlan? earlier = SweepPlan.Find(output.Path);
        RefuseOtherWork(earlier);
        if (earlier is not null)
        {
            IEnumerable<RunRow> finished = new RunsCsv(earlier).Read(output.Path).Values;
            Adopt(finished.Select(row => row with { Run = plan.Grid.Renumber(row.Run, earlier.Grid) }));
            if (_rows.Count > 0 && plan.Functions.Count > 0 && !keepsOldRows)
            {
                throw new InputException(
                    new Place(output.Path),
                    $"this folder holds rows of {Wording.List(plan.Functions)}, which may have changed since. "
                    + $"Keep them with {KeepOption}, choose another folder with --out, or delete it.");
            }

            string[] others = _rows.Count == 0 ? [] : [.. earlier.Builds.Except(plan.Builds)];
            Plan = others.Length == 0 || keepsOldRows
                ? plan with
                {
                    Builds = [.. others, .. plan.Builds],
                    KeepsTrajectories = plan.KeepsTrajectories || earlier.KeepsTrajectories,
                }
                : throw new InputException(
                    new Place(output.Path),
                    $"this folder holds rows of another build of Phalanx ({Wording.List(others)}), which may give other results. "
                    + $"Keep them with {KeepOption}, choose another folder with --out, or delete it. "
                    + "'phalanx merge' shows them as they are.");
        }

        _csv = new(Plan);
    }

    /// <summary>The plan that it was opened for, with what the rows that were kept add to it.</summary>
    public SweepPlan Plan { get; }

    /// <summary>Takes the files that <see cref="Commit"/> is to add.</summary>
    public OutputFolder Output { get; }

    /// <summary>The rows so far, in the order of the grid.</summary>
    public IEnumerable<RunRow> Rows => _rows.Values;

    /// <summary>The runs that have no row yet, or lack a trajectory that is asked for.</summary>
    public int[] Pending => [.. Plan.Runs.Where(run => !_rows.TryGetValue(run, out RunRow? row) || LacksTrajectory(row))];

    /// <summary>Opens a new folder, or one that holds the same sweep with as many seeds or fewer.</summary>
    /// <exception cref="InputException">It holds something else, or cannot be written.</exception>
    public static SweepFolder Open(
        string path, SweepPlan plan, IEnumerable<string> reads, bool keepsOldRows, IEnumerable<string> otherNames)
    {
        OutputFolder output = OutputFolder.Open(
            path, new(plan.Command, reads), [SweepPlan.FileName, RunsCsv.FileName, new RunsCsv(plan).Side.Name, .. otherNames]);
        try
        {
            return new SweepFolder(output, plan, keepsOldRows);
        }
        catch
        {
            output.Dispose();
            throw;
        }
    }

    /// <summary>The file of a run's trajectory, from the folder. It does not change when seeds are added.</summary>
    public string TrajectoryOf(int run) =>
        FormattableString.Invariant($"{Trajectories}/setting-{(run / Plan.Grid.Seeds) + 1}-seed-{Plan.SeedOf(run)}.csv");

    /// <summary>Has a run's trajectory written to a draft, which then gets its name. Any thread may call it, after a commit.</summary>
    public void WriteTrajectory(int run, Action<string> write)
    {
        string draft = Output.Draft(Path.GetFileName(TrajectoryOf(run)));
        write(draft);
        Disk.Real.CreateFolder(Path.Join(Output.Path, Trajectories));
        Disk.Real.Publish(draft, Path.Join(Output.Path, TrajectoryOf(run)), overwrite: true);
    }

    /// <summary>Adds a row, and hands it to the operating system at once. Any thread may call it.</summary>
    public void Append(RunRow row)
    {
        string line = _csv.Main.Line(row);
        string? side = RunsCsv.HasSide(row) ? _csv.Side.Line(row) : null;
        lock (_gate)
        {
            // A run that was repeated for its trajectory has a line already, which the next commit replaces.
            if (!_rows.ContainsKey(row.Run))
            {
                Append(_csv.Side, side);
                Append(_csv.Main, line);
            }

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

    /// <summary>Replaces the files by the plan and the rows in order. Call it before the first row or trajectory is added, too.</summary>
    public void Commit()
    {
        StopGrowing();
        Output.Write(SweepPlan.FileName, Plan.ToJson());
        foreach ((RowFile table, IEnumerable<RunRow> rows) in new[] { (_csv.Main, Rows), (_csv.Side, Rows.Where(RunsCsv.HasSide)) })
        {
            using FileStream file = Output.Create(table.Name);
            table.Write(file, rows);
        }

        Output.Commit();
    }

    public void Dispose()
    {
        StopGrowing();
        Output.Dispose();
    }

    private void RefuseOtherWork(SweepPlan? earlier)
    {
        string? obstacle = earlier switch
        {
            null when Output.HasResults => "other results",
            not null when earlier.Command != Plan.Command => $"a {earlier.Command}",
            not null when Plan.Difference(earlier, mayHaveFewerSeeds: true) is { } difference => $"another {Plan.Command}: {difference}",
            { Shard: var shard } when shard != Plan.Shard => shard == Shard.Whole ? $"the unsharded {Plan.Command}" : $"shard {shard}",
            not { KeepsTrajectories: true } when Plan.KeepsTrajectories && Path.Exists(Path.Join(Output.Path, Trajectories)) =>
                $"'{Trajectories}', which was not written by this sweep",
            _ => null,
        };
        if (obstacle is not null)
        {
            throw new InputException(new Place(Output.Path), $"this folder holds {obstacle}. Choose another with --out, or delete it.");
        }
    }

    private bool LacksTrajectory(RunRow row) => Plan.KeepsTrajectories && row.Status is not null
        && (row.Trajectory.Length == 0 || !File.Exists(Path.Join(Output.Path, TrajectoryOf(row.Run))));

    private void Append(RowFile table, string? line)
    {
        if (line is null)
        {
            return;
        }

        if (!_growing.TryGetValue(table.Name, out FileStream? file))
        {
            file = new(Path.Join(Output.Path, table.Name), FileMode.Append, FileAccess.Write, FileShare.Read, bufferSize: 0);
            _growing[table.Name] = file;
        }

        file.Write(Encoding.UTF8.GetBytes(line + "\n"));
    }

    private void StopGrowing()
    {
        foreach (FileStream file in _growing.Values)
        {
            file.Dispose();
        }

        _growing.Clear();
    }
}
