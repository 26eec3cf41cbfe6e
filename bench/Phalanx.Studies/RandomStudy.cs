using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Studies;

/// <summary>The defaults on random problems, beside a gain from the true model.</summary>
internal static class RandomStudy
{
    /// <summary>The defaults were chosen on seeds below 3,000, so the problems from here on are unseen.</summary>
    public const int FirstSeed = 10_000;

    public static void Print()
    {
        (int Seed, RandomProblem Problem, RunResult Informed)[] all = [.. RandomProblem.Solvable(FirstSeed).Take(1000)];
        Console.WriteLine($"\nOf {all[^1].Seed - FirstSeed + 1} problems drawn, the informed gain settles {all.Length}.");
        Outcome[] clean = [.. all.AsParallel().AsOrdered().Select(found => Solve(found.Problem, found.Problem.Formation, found.Informed))];
        Outcome[] noisy = [.. all.Take(300).AsParallel().AsOrdered().Select(found =>
            Solve(found.Problem, Noisy(found.Problem.Formation), found.Informed))];
        Table.Head("Problems", "Settled", "Diverged", "False alarm", "Cost while learning", "Cost of the saved controllers");
        Row("The first 100", clean[..100]);
        Row("All", clean);
        Row("Open-loop unstable", [.. clean.Where(outcome => outcome.Problem.IsUnstable)]);
        Row("Nonlinear", [.. clean.Where(outcome => outcome.Problem.IsNonlinear)]);
        Row("The first 300, with noise", noisy);
    }

    /// <summary>Noise of a thousandth of each state's largest initial value.</summary>
    private static Formation Noisy(Formation formation) => formation with
    {
        MeasurementNoise =
            [.. Enumerable.Range(0, formation.States).Select(j => 1e-3 * formation.Followers.Max(one => Math.Abs(one.Initial[j])))],
    };

    private static Outcome Solve(RandomProblem problem, Formation formation, RunResult informed)
    {
        RunResult learned = Simulator.Run(formation);
        return new(problem, learned, learned.Cost / informed.Cost, Simulator.Run(formation.FrozenAt(learned)).Cost / informed.Cost);
    }

    private static void Row(string name, Outcome[] outcomes)
    {
        Outcome[] settled = [.. outcomes.Where(outcome => outcome.Result.Status == RunStatus.Settled)];
        string Ratio(Func<Outcome, double> of) =>
            $"{Table.Quantile(settled.Select(of), 0.5):F2} ({Table.Quantile(settled.Select(of), 0.9):F2})";
        Table.Row(
            name,
            $"{settled.Length} of {outcomes.Length}",
            $"{outcomes.Count(outcome => outcome.Result.Status == RunStatus.Diverged)}",
            $"{settled.Count(outcome => outcome.Result.Agents.Any(agent => agent.AlarmTime is not null))}",
            Ratio(outcome => outcome.Learning),
            Ratio(outcome => outcome.Frozen));
    }

    private sealed record Outcome(RandomProblem Problem, RunResult Result, double Learning, double Frozen);
}
