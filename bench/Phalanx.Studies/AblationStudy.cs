using Phalanx.App.Benchmarks.Problems;
using Phalanx.Cli.Tests;
using Phalanx.Options;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Studies;

/// <summary>What each part of <c>irl</c> contributes: the same problems with that part left out.</summary>
internal static class AblationStudy
{
    public static void Print()
    {
        (int Draw, RunResult Informed)[] problems = [.. RandomProblems.Solvable(Suites.FirstDraw).Take(200)];
        (string, Func<Formation, Formation>)[] variants =
        [
            ("Nothing", formation => formation),
            ("Warm start", formation => formation.With(options => options with { Gain = options.Gain ?? ZeroGain(formation) })),
            ("Relabelling", formation => Without(formation, Ablation.Relabelling)),
            ("Coverage", formation => Without(formation, Ablation.Coverage)),
            ("Guard", formation => Without(formation, Ablation.Guard)),
            ("Two powers", formation => formation.With(options => options with { Learning = options.Learning with { P = 1, Q = 1 } })),
            ("The critic", formation => formation.With(options => options with { Learning = options.Learning with { ReplaySize = 0 } })),
        ];
        Table.Head("Left out", $"Settled, of {problems.Length}", "Cost while learning", "Weak gain: saved cost",
            "nonlinear-hji: error", "Slow flow: gain error");
        foreach ((string name, Func<Formation, Formation> change) in variants)
        {
            double[] ratios = [.. problems.AsParallel()
                .Select(found => (Result: Simulator.Run(change(RandomProblems.At(found.Draw))), found.Informed))
                .Where(run => run.Result.Status == RunStatus.Settled)
                .Select(run => run.Result.Cost / run.Informed.Cost)];
            double Median(Formation formation, Func<Formation, RunResult, double> measure) => Table.Quantile(
                Enumerable.Range(0, 9).AsParallel().Select(seed => change(formation) with { Seed = seed })
                    .Select(seeded => measure(seeded, Simulator.Run(seeded))),
                0.5);
            Formation weak = PaperExample.Create(controller: PaperExample.WeakStart);
            Table.Row(
                name,
                $"{ratios.Length}",
                $"{Table.Quantile(ratios, 0.5):F2} ({Table.Quantile(ratios, 0.9):F2})",
                $"{Median(weak, (seeded, run) => Simulator.Run(seeded.FrozenAt(run)).Cost):N0}",
                $"{Table.Short(100 * Median(KnownAnswers.NonlinearHji, (_, run) => KnownAnswers.PolicyError(run.Controllers[0], 0.5)))}%",
                $"{Table.Short(100 * Median(SlowFlow, (_, run) => KnownAnswers.GainError(run.Agents[0].Gain, KnownAnswers.F16Gain)))}%");
        }
    }

    /// <summary>The F-16 from a zero gain under a small given Γ, so that the speed of the update law decides how far it gets.</summary>
    private static Formation SlowFlow =>
        KnownAnswers.F16.With(options => options with { Gain = [[0, 0, 0]], Learning = options.Learning with { Gain = 0.3 } });

    private static double[][] ZeroGain(Formation formation) => [.. Enumerable.Repeat(new double[formation.States], formation.Inputs)];

    private static Formation Without(Formation formation, Ablation part) =>
        formation.With(options => options with { Learning = options.Learning with { Without = part } });
}
