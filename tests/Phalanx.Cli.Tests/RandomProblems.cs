using Phalanx.App.Benchmarks.Drawn;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Cli.Tests;

/// <summary>The benchmark's random problems, by their draws.</summary>
internal static class RandomProblems
{
    public static Formation At(int draw, params string[] changes) =>
        ScenarioSource.FromText(new RandomProblem(draw).Text()).With([$"seed={draw}", .. changes]).Load().Formation;

    /// <summary>Those from a draw on that the informed gain settles by 60% of the run, with that gain's result.</summary>
    public static IEnumerable<(int Draw, RunResult Informed)> Solvable(int first) => Enumerable.Range(first, 1_000_000)
        .Select(draw => (Draw: draw, Formation: At(draw, "controller={kind='linear', gain='informed'}")))
        .Select(each => (each.Draw, each.Formation.Duration, Result: Simulator.Run(each.Formation)))
        .Where(each => each.Result.SettlingTime <= 0.6 * each.Duration)
        .Select(each => (each.Draw, each.Result));
}
