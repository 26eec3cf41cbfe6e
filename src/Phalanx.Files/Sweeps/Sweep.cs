using System.Security.Cryptography;
using System.Text;
using Phalanx.Files.Input;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;
using Phalanx.Simulation;

namespace Phalanx.Files.Sweeps;

/// <summary>Runs a scenario at the points of a grid. A run keeps its metrics and nothing else.</summary>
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

        Plan = new(first.Name, source.File, settings, Fingerprint(first, grid), grid, first.Formation.Seed, shard);
        Notes = first.Notes;
    }

    public SweepPlan Plan { get; }

    /// <summary>What is valid at the first point, but may not be meant.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>Does the runs on up to <paramref name="jobs"/> threads, each of which reports the rows that it finishes.</summary>
    public void Run(int[] runs, int jobs, Action<RunRow> finished, CancellationToken stop)
    {
        // Runs side by side use the cores better than threads inside them; only a lone run gets those.
        int taken = -1, threadsPerRun = runs.Length == 1 ? jobs : 1;
        using var halt = CancellationTokenSource.CreateLinkedTokenSource(stop);
        void Work()
        {
            (int Point, Scenario Scenario)? loaded = null;
            try
            {
                for (int next; (next = Interlocked.Increment(ref taken)) < runs.Length && !halt.IsCancellationRequested;)
                {
                    finished(Run(runs[next], threadsPerRun, ref loaded, halt.Token));
                }
            }
            catch (OperationCanceledException) when (halt.IsCancellationRequested)
            {
                // The cause is thrown below: the user's stop, or the failure of another job.
            }
            catch
            {
                halt.Cancel();
                throw;
            }
        }

        Task.WaitAll(
            Enumerable.Range(0, Math.Min(jobs, runs.Length))
                .Select(_ =>
                    Task.Factory.StartNew(Work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)),
            CancellationToken.None);
        stop.ThrowIfCancellationRequested();
    }

    private static double? Finite(double? value) => value is { } number && double.IsFinite(number) ? number : null;

    private RunRow Run(int run, int threads, ref (int Point, Scenario Scenario)? loaded, CancellationToken stop)
    {
        try
        {
            // A job keeps its scenario for the next seed at the same point, unless expressions draw from the seed.
            (int point, long seed) = (run / Plan.Grid.Seeds, Plan.SeedOf(run));
            if (loaded is not { Scenario.HasDraws: false } || loaded.Value.Point != point)
            {
                var seeded = new ScenarioOverride("seed", new NumberNode(new Place("--seeds"), seed));
                loaded = (point, At(Plan.Grid.Assignments(run)).With([seeded]).Load());
            }

            Scenario scenario = loaded.Value.Scenario;
            RunResult result = Simulator.Run(scenario.Formation with { Seed = seed }, threads, observe: null, stop);
            return new(run, result.Status, result.Failure?.Message ?? "")
            {
                SettlingTime = result.SettlingTime,
                SteadyError = Finite(result.SteadyError),
                InitialError = Finite(result.InitialError),
                Cost = Finite(result.Cost),
                PeakInput = Finite(result.PeakInput),
                Controller = Keyword.Of(Summary.KindOf(scenario)),
                IsFrozen = scenario.Saved is not null,
                PositionError = Finite(result.PositionError),
                MinSeparation = Finite(result.MinSeparation?.Distance),
                Alarms = result.Alarms,
                IsOutOfPlace = result.IsOutOfPlace,
                HasSettledLate = result.HasSettledLate,
                ClosestPair = result.MinSeparation is { } pair ? FormattableString.Invariant($"{pair.First} {pair.Second}") : "",
                ClosestTime = result.MinSeparation?.Time,
                MinClearance = Finite(result.MinClearance?.Distance),
                HasCollided = result.HasCollided,
                HasNearMiss = result.HasNearMiss,
                Arrived = result.Arrived,
                Followers = scenario.Formation.Followers.Count,
            };
        }
        catch (Exception e) when (e is InputException or SettingException)
        {
            // One unlucky draw must not end a night's work. The place is left out, since paths differ between machines.
            return new(run, null, Wording.Printable((e as InputException)?.Errors[0].Message ?? e.Message + "."));
        }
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

    /// <summary>Comments, and the folder that the scenario is in, do not count.</summary>
    private string Fingerprint(Scenario first, SweepGrid grid)
    {
        IEnumerable<string> saved = grid.Keys
            .Where(key => key.Is("controller") || key.Is("controller.saved"))
            .SelectMany(key => Enumerable.Range(0, key.Count).Select(index => At([key.Assignment(index)])))
            .DefaultIfEmpty(_source)
            .Select(source => (source.Root["controller"] as TableNode)?["saved"])
            .OfType<TextNode>()
            .Select(path => Hash(File.ReadAllBytes(ScenarioSource.Resolve(path))));
        return Hash(Encoding.UTF8.GetBytes(string.Join('\n', [first.Name, TomlWriter.Document(_source.Root), .. saved])));

        static string Hash(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));
    }
}
