using Phalanx.App.Benchmarks.Problems;
using Phalanx.App.Sweeps;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Sweeps;
using Phalanx.Files.Toml;
using Phalanx.Simulation;

namespace Phalanx.App.Benchmarks;

/// <summary>A sweep over problems and seeds, in which each run is scored beside the informed gain's.</summary>
internal sealed class Benchmark
{
    private readonly Problem[] _problems;
    private readonly ScenarioOverride[] _settings;
    private readonly Outside _outside;

    /// <exception cref="InputException">A choice is unknown, or no problem takes the settings.</exception>
    public Benchmark(
        IReadOnlyList<string> choices, IReadOnlyList<string> settings, int seeds, long firstSeed, Shard shard, Outside? outside = null)
    {
        _outside = outside ?? Outside.None;
        _settings = [.. settings.Select(text => ScenarioOverride.Parse(text))];
        if (_settings.Any(setting => setting.Key.Equals("seed", StringComparison.OrdinalIgnoreCase)))
        {
            throw new InputException(new Place("--set seed"), "a benchmark takes its seeds from --first-seed and --seeds.");
        }

        _problems = new Catalog(Files).Choose(choices);
        SweepGrid grid = SweepGrid.OfProblems([.. _problems.Select(problem => problem.Name)], seeds);
        RequireSomeProblem(firstSeed);
        string fingerprint = Digest.Of([.. settings, .. _problems.Select(problem => DigestOf(problem, firstSeed))]);
        Plan = new("Benchmark", "", settings, fingerprint, grid, firstSeed, shard)
        {
            Builds = [Build.Name],
            Files = Digest.Of(_problems.SelectMany(problem => FileDigests(problem, firstSeed))),
            Choices = choices,
            Functions = _outside.Functions,
        };
    }

    public SweepPlan Plan { get; }

    /// <summary>The files that it reads.</summary>
    public InputFiles Files { get; } = new();

    public RunRow Run(int run, int threads, CancellationToken stop)
    {
        (Problem problem, long seed) = (_problems[run / Plan.Grid.Seeds], Plan.SeedOf(run));
        ScenarioSource source = At(problem, seed);
        Scenario scenario = source.Load();
        Formation formation = scenario.Formation;
        AttackWatch attacks = new(formation);
        World world = new(formation, threads);
        TimedTeam team = new(new(world), formation.Followers.Count);
        RunResult result = Simulator.Run(world, team, attacks.Observe, stop);

        RunResult Quietly(Formation other) => Simulator.Run(other, threads, observe: null, stop);
        Trial trial = new(formation, result, InformedTwin(problem, source) is { } twin ? Quietly(twin) : null);
        Formation frozen =
            formation with { Followers = [.. formation.Followers.Zip(result.Controllers, (one, saved) => one with { Saved = saved })] };
        bool hasPolicy = result.Controllers.All(saved => saved.Weights.All(double.IsFinite));
        trial = trial with
        {
            SavedRatio = problem.Goal.RunsSaved && hasPolicy ? trial.RatioOf(Quietly(frozen)) : null,
            PolicyError = hasPolicy ? RunRows.Finite(problem.Goal.Answer?.Distance(frozen)) : null,
        };
        return RunRows.Of(run, scenario, result, attacks) with
        {
            Name = scenario.Name,
            Holds = problem.Goal.Counts(trial) ? problem.Goal.IsMet(trial) : null,
            CostRatio = trial.RatioOf(result),
            InformedCost = trial.Yardstick?.Cost is > 0 and var yardstick ? yardstick : null,
            InformedError = RunRows.Finite(trial.Informed?.SteadyError),
            Radius = formation.SettlingRadius,
            SavedRatio = trial.SavedRatio,
            LeastCost = problem.LeastCost,
            PolicyError = trial.PolicyError,
            Digest = DigestOf(problem, seed),
            Command = Rerun.Of(problem.Replay(seed, Plan.Settings), Plan.Functions),
            StepTime = team.StepTime,
        };
    }

    /// <summary>Tells whether two benchmarks mean the same by a problem's name, whatever their settings.</summary>
    private static string DigestOf(Problem problem, long seed)
    {
        ScenarioSource source = problem.At(seed);
        return Digest.Of([TomlWriter.Document(source.Root), problem.Goal.Meaning, .. problem.Informed, .. source.FileDigests])[..10];
    }

    /// <summary>Null if no gain stabilises the plant's linearisation.</summary>
    private static Formation? InformedTwin(Problem problem, ScenarioSource source)
    {
        try
        {
            return problem.InformedTwin(source).Load().Formation;
        }
        catch (InputException) when (problem.Informed.Any(setting => setting.EndsWith(ScenarioFormat.Informed, StringComparison.Ordinal)))
        {
            return null;
        }
    }

    private ScenarioSource At(Problem problem, long seed) =>
        problem.At(seed).With([.. _settings, new ScenarioOverride("seed", new NumberNode(new Place("--seeds"), seed))]).With(_outside);

    private string[] FileDigests(Problem problem, long seed)
    {
        try
        {
            return [.. At(problem, seed).FileDigests];
        }
        catch (InputException)
        {
            // Its rows will say that a setting does not apply.
            return [];
        }
    }

    /// <summary>A setting may suit only some problems, as a law that names states does. One that suits none is a mistake.</summary>
    private void RequireSomeProblem(long seed)
    {
        InputException? first = null;
        foreach (Problem problem in _problems)
        {
            try
            {
                At(problem, seed).Load();
                return;
            }
            catch (InputException e)
            {
                first ??= e;
            }
        }

        InputError where = new(new Place(_problems[0].Name), "this was found here, and no other problem starts either. Nothing was run.");
        throw new InputException([.. first!.Errors, where]);
    }
}
