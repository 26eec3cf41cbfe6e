using Phalanx.Files.Input;
using Phalanx.Files.Sweeps;
using Phalanx.Reports.Benchmarks;

namespace Phalanx.App.Benchmarks;

/// <summary>An earlier benchmark, of any build and settings, against which another is held.</summary>
internal sealed record Baseline(string Folder, SweepPlan Plan, Scoreboard Board)
{
    public IEnumerable<string> Files => [Path.Join(Folder, SweepPlan.FileName), Path.Join(Folder, RunsCsv.FileName)];

    /// <exception cref="InputException">The folder holds no benchmark.</exception>
    public static Baseline Read(string folder) => SweepPlan.Find(folder) is { IsBenchmark: true } plan
        ? new(folder, plan, Scoring.Of(plan, new RunsCsv(plan).Read(folder).Values))
        : throw new InputException(
            new Place(folder),
            Directory.Exists(folder)
                ? "this folder holds no benchmark. If it holds shards, join them with 'phalanx merge'."
                : "no such folder.");

    /// <exception cref="InputException">It has none of a plan's runs, so that a comparison could only pass.</exception>
    public void RequirePairsWith(SweepPlan plan)
    {
        HashSet<(string, long)> known = [.. Board.Runs.Select(run => (run.Problem, run.Seed))];
        if (!Enumerable.Range(0, plan.Grid.Runs).Any(run => known.Contains((plan.Grid.ProblemOf(run), plan.SeedOf(run)))))
        {
            throw new InputException(
                new Place(Folder),
                $"this has no run of the same problem and seed. It holds {Wording.List(Plan.Choices!)}, with {Board.Seeds}.");
        }
    }
}
