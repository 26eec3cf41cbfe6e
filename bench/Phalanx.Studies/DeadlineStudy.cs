using Phalanx.Analysis.Checks;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Studies;

/// <summary>Deadlines on the paper's example, and on the machines at a share of the time that they take without one.</summary>
internal static class DeadlineStudy
{
    private const double Share = 0.7;
    private const int Seeds = 5;

    public static void Print()
    {
        Table.Head("Deadline", "Scale", "Earliest, by `check`", "Met", "Settles by", "Peak input");
        foreach ((double deadline, double scale) in new[] { (2, 0.5), (2, 1), (2, 1.5), (2, 2), (2, 2.5), (6, 1), (6, 2.5), (0.5, 2.5) })
        {
            Formation formation = Timed(PaperExample.Create(scale), deadline);
            RunResult[] runs = [.. Enumerable.Range(0, 10).AsParallel().Select(seed => Simulator.Run(formation with { Seed = seed }))];
            Table.Row(
                $"{deadline} s",
                $"{scale}",
                $"{Earliest(formation):F2} s",
                $"{runs.Count(run => run.HasMetDeadline == true)} of {runs.Length}",
                Table.Settling(runs.MaxBy(run => run.SettlingTime ?? double.PositiveInfinity)!),
                $"{runs.Max(run => run.PeakInput):F1}");
        }

        Table.Head("Machine", "Met", "Missed, and `check` warned", "Missed", "Settling time over deadline");
        foreach (Machine machine in Machine.In(Path.Combine(AppContext.BaseDirectory, "machines")))
        {
            Trial[] trials = [.. Enumerable.Range(0, Seeds).AsParallel().Select(seed => Try(machine.Load(seed))).OfType<Trial>()];
            Table.Row(
                machine.Name,
                $"{trials.Count(trial => trial.Lateness <= 1)}",
                $"{trials.Count(trial => trial.Lateness > 1 && trial.IsWarned)}",
                $"{trials.Count(trial => trial.Lateness > 1 && !trial.IsWarned)}",
                $"{trials.Min(trial => trial.Lateness):F2} to {trials.Max(trial => trial.Lateness):F2}");
        }
    }

    private static Formation Timed(Formation formation, double deadline) => formation.With(options => options with { Deadline = deadline });

    private static double Earliest(Formation timed) => DeadlineCheck.Earliest(new(timed, 1), timed.Step, default).Time;

    private static Trial? Try(Formation formation)
    {
        if (Share * Simulator.Run(formation).SettlingTime is not { } deadline)
        {
            return null;
        }

        Formation timed = Timed(formation, deadline);
        Verdict verdict = DeadlineCheck.Run(new(timed, 1), deadline, default).Verdict;
        return new(Simulator.Run(timed).SettlingTime / deadline ?? double.PositiveInfinity, verdict == Verdict.Warning);
    }

    private sealed record Trial(double Lateness, bool IsWarned);
}
