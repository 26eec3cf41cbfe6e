using Phalanx.Files.Input;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Sweeps;
using Phalanx.Files.Toml;
using Phalanx.Simulation;

namespace Phalanx.App.Sweeps;

/// <summary>A scenario at the points of a grid.</summary>
internal sealed class Sweep
{
    /// <summary>How many values of a key are checked beforehand. Checking one costs about a tenth of a short run.</summary>
    private const int MostChecked = 64;

    private readonly ScenarioSource _source;

    /// <summary>Plans the sweep of a source to which the <paramref name="settings"/> are already applied.</summary>
    /// <exception cref="InputException">The scenario is refused at a point that was checked.</exception>
    public Sweep(ScenarioSource source, IReadOnlyList<string> settings, SweepGrid grid, Shard shard, CancellationToken stop)
    {
        _source = source;
        Scenario first = Check(grid, 0);
        foreach (int run in grid.Samples(MostChecked).Skip(1))
        {
            stop.ThrowIfCancellationRequested();
            Check(grid, run);
        }

        string file = source.Outside.HasNoFile ? "" : source.File;
        Plan = new(first.Name, file, settings, Fingerprint(first, grid), grid, first.Formation.Seed, shard)
        {
            Builds = [Build.Name],
            Functions = source.Outside.Functions,
            Files = Digest.Of(ScenarioFormat.FileKeys.SelectMany(key => Variants(grid, key)).SelectMany(variant => variant.FileDigests)),
        };
        Notes = first.Notes;
    }

    public SweepPlan Plan { get; }

    /// <summary>What is valid at the first point, but may not be meant.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>
    /// A runner for one job. It keeps its scenario for the next seed at the same point, unless expressions draw from the seed.
    /// </summary>
    public Runner NewRunner(SweepFolder folder)
    {
        (int Point, Scenario Scenario)? loaded = null;
        return (run, threads, stop) =>
        {
            (int point, long seed) = (run / Plan.Grid.Seeds, Plan.SeedOf(run));
            if (loaded is not { Scenario.HasDraws: false } || loaded.Value.Point != point)
            {
                var seeded = new ScenarioOverride("seed", new NumberNode(new Place("--seeds"), seed));
                loaded = (point, At(Plan.Grid.Assignments(run)).With([seeded]).Load());
            }

            Scenario scenario = loaded.Value.Scenario;
            if (!folder.Plan.KeepsTrajectories)
            {
                return Run(run, scenario, trajectory: null, threads, stop);
            }

            RunRow? row = null;
            folder.WriteTrajectory(run, draft =>
            {
                using TrajectoryWriter trajectory = new(File.Create(draft), scenario.Model);
                row = Run(run, scenario, trajectory, threads, stop);
                trajectory.Flush();
            });
            return row! with { Trajectory = folder.TrajectoryOf(run) };
        };
    }

    private RunRow Run(int run, Scenario scenario, TrajectoryWriter? trajectory, int threads, CancellationToken stop)
    {
        Formation formation = scenario.Formation with { Seed = Plan.SeedOf(run) };
        AttackWatch attacks = new(formation);
        ErrorCurve? curve = ErrorCurve.IsKept(Plan.Grid, run) ? new(formation) : null;
        void Observe(Snapshot snapshot)
        {
            attacks.Observe(snapshot);
            curve?.Observe(snapshot);
            trajectory?.Observe(snapshot);
        }

        RunRow row = RunRows.Of(run, scenario, Simulator.Run(formation, threads, Observe, stop), attacks);
        return curve?.AddTo(row) ?? row;
    }

    private ScenarioSource At(IEnumerable<string> assignments) =>
        _source.With(assignments.Select(text => ScenarioOverride.Parse(text, "--vary")));

    private Scenario Check(SweepGrid grid, int run)
    {
        try
        {
            return At(grid.Assignments(run)).Load();
        }
        catch (InputException e) when (grid.Keys.Count > 0)
        {
            string point = Wording.List(grid.Assignments(run).Select(Wording.Quote));
            throw new InputException(
                [.. e.Errors, new InputError(new Place("--vary"), $"this was found with {point}. Nothing was run.")]);
        }
    }

    /// <summary>The scenario with each value that the grid gives to a key, or to its whole table.</summary>
    private IEnumerable<ScenarioSource> Variants(SweepGrid grid, FileKey file) => grid.Keys
        .Where(key => key.Is(file.Table.Name) || key.Is(file.Table.PathOf(file.Name)))
        .SelectMany(key => Enumerable.Range(0, key.Count).Select(index => At([key.Assignment(index)])))
        .DefaultIfEmpty(_source);

    /// <summary>Comments, and the folder that the scenario is in, do not count. Folders of every release have this very hash.</summary>
    private string Fingerprint(Scenario first, SweepGrid grid)
    {
        IEnumerable<string> saved = Variants(grid, ScenarioFormat.SavedFile)
            .Select(source => source.FileAt(ScenarioFormat.SavedFile))
            .OfType<string>()
            .Select(path => Digest.Of(File.ReadAllBytes(path)));
        return Digest.Of([first.Name, TomlWriter.Document(_source.Root), .. saved]);
    }
}
