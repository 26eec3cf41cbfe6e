using Phalanx.App.Benchmarks.Problems;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Studies;

/// <summary>Deadlines on the machines, each set by the time that the same run takes without one.</summary>
internal static class DeadlineStudy
{
    private const int FirstSeed = 100, Seeds = 5;
    private const double Tight = 0.7;
    private static readonly double[] Generous = [2, 5, 20, 200];

    public static void PrintTight()
    {
        Table.Head("Machine", "Met", "Missed, and declared by half time", "Missed otherwise", "Declared, but met", "Declared time kept");
        foreach (Problem problem in new Catalog(new()).Choose(["machines/clean"]))
        {
            var runs = Usual(problem).Select(usual =>
            {
                double deadline = Tight * usual.Time;
                Formation timed = Timed(usual.Formation, deadline);
                RunResult result = Simulator.Run(timed);
                bool isMet = result.HasMetDeadline == true;
                return (Result: result, IsMet: isMet, IsDeclared: result.Lateness?.DeclaredAt <= deadline / 2);
            }).ToArray();
            Table.Row(
                problem.Name.Split('/')[^1],
                $"{runs.Count(run => run.IsMet)}",
                $"{runs.Count(run => !run.IsMet && run.IsDeclared)}",
                $"{runs.Count(run => !run.IsMet && !run.IsDeclared)}",
                $"{runs.Count(run => run.IsMet && run.Result.Lateness is not null)}",
                $"{runs.Count(run => run.Result.SettlingTime <= run.Result.Lateness?.EarliestTime)} of "
                    + $"{runs.Count(run => run.Result.Lateness is not null)}");
        }
    }

    /// <summary>Each cell has the runs that meet the deadline, and the largest error of any over its peak without one.</summary>
    public static void PrintGenerous()
    {
        Table.Head(["Machine", .. Generous.Select(times => $"{times} times")]);
        foreach (Problem problem in new Catalog(new()).Choose(["machines/clean", "deadlines/generous"]))
        {
            var seeds = Usual(problem).Select(usual => Array.ConvertAll(Generous, times =>
            {
                (RunResult result, double peak) = Run(Timed(usual.Formation, times * usual.Time));
                return (IsMet: result.SettlingTime <= times * usual.Time, Ratio: peak / usual.Peak);
            })).ToArray();
            Table.Row([
                problem.Name.Split('/')[^1],
                .. Generous.Select((_, k) => $"{seeds.Count(runs => runs[k].IsMet)}, {seeds.Max(runs => runs[k].Ratio):F2}")]);
        }
    }

    private static Formation Timed(Formation formation, double deadline) => formation.With(options => options with { Deadline = deadline });

    private static ParallelQuery<(Formation Formation, double Time, double Peak)> Usual(Problem problem) =>
        from seed in Enumerable.Range(FirstSeed, Seeds).AsParallel()
        let formation = problem.At(seed).With([$"seed={seed}"]).Load().Formation.With(options => options with { Deadline = null })
        let usual = Run(formation)
        select (formation, usual.Result.SettlingTime ?? formation.Duration, usual.Peak);

    private static (RunResult Result, double Peak) Run(Formation formation)
    {
        double peak = 0;
        return (Simulator.Run(formation, now => peak = Math.Max(peak, now.Error)), peak);
    }
}
