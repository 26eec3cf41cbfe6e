using Phalanx.Files.Scenarios;
using Phalanx.Files.Sweeps;
using Phalanx.Models;
using Phalanx.Simulation;

namespace Phalanx.Bench.Parts;

/// <summary>examples/swarm.toml with many followers.</summary>
internal static class Swarm
{
    private const string Example = "swarm";

    /// <summary>For one follower: twice the usual. A controller that does not cancel the attack has over ten times as much.</summary>
    private const double MostError = 0.0055;

    /// <summary>How time and memory grow with the team. The middle one has a target for its time.</summary>
    public static IEnumerable<Figure> Growth(Workbench bench)
    {
        int[] counts = bench.IsQuick ? [10, 30, 100] : [300, 3000, 10_000];
        double duration = Duration(bench);

        // Left in, the fixed cost of a process would make any growth from the smallest team look good.
        Child empty = Enumerable.Range(0, bench.Rounds)
            .Select(_ => bench.Sweep(Example, Options(1, 0.01), watchesMemory: true).Process).MinBy(child => child.Seconds)!;
        List<(double Time, double Memory)> shares = [];
        foreach (int count in counts)
        {
            (Child process, RunRow[] rows) = bench.Sweep(Example, Options(count, duration), watchesMemory: true);
            string team = $"{count:N0} followers";
            shares.Add(((process.Seconds - empty.Seconds) / count, (process.PeakMegabytes - empty.PeakMegabytes) / count));
            yield return Figure.AtMost(
                $"{team}: steady error", rows[0].SteadyError ?? double.PositiveInfinity, MostError * Math.Sqrt(count));
            yield return Figure.Of($"{team}: time", process.Seconds, "s");
            if (count == counts[1])
            {
                double runs = process.Seconds / Baselines.CppSeconds(bench);
                yield return Figure.AtMost($"{team}: time, in runs of the C++ baseline", runs, 1000);
            }

            yield return Figure.Of($"{team}: time per follower", 1000 * shares[^1].Time, "ms");
            yield return Figure.Of($"{team}: peak memory", process.PeakMegabytes, "MB");
        }

        string span = $"from {counts[0]:N0} to {counts[^1]:N0}";
        yield return Figure.AtMost($"Growth of time per follower, {span}", Ratio(shares[0].Time, shares[^1].Time), 1.2);
        yield return Figure.AtMost($"Growth of peak memory per follower, {span}", Ratio(shares[0].Memory, shares[^1].Memory), 1.5);
    }

    /// <summary>All that a run keeps alive once nobody learns any more: controllers, plants and the scenario.</summary>
    public static IEnumerable<Figure> Settled(Workbench bench)
    {
        int count = bench.IsQuick ? 32 : 300;
        long before = GC.GetTotalMemory(forceFullCollection: true), after = 0;
        Formation formation = ScenarioSource.FromExample(Example).With($"followers.count={count}", "time.duration=6").Load().Formation;
        Simulator.Run(formation, now =>
        {
            if (now.Step == formation.Steps)
            {
                after = now.Followers.All(follower => follower.Controller!.Design.Phase == Phase.Idle)
                    ? GC.GetTotalMemory(forceFullCollection: true)
                    : throw new InvalidOperationException("Some followers were still learning.");
            }
        });
        yield return after > 0
            ? Figure.AtMost("Memory of a follower once settled", (after - before) / 1e3 / count, 80, "kB")
            : throw new InvalidOperationException("The run ended early.");
    }

    public static IEnumerable<Figure> Commands(Workbench bench)
    {
        (int written, int examined) = bench.IsQuick ? (30, 100) : (1000, 10_000);
        double duration = Duration(bench), denseMatrix = 8e-6 * examined * examined;
        Child run = bench.Phalanx("run", Example, Options(written, duration), watchesMemory: true).Process;
        yield return Figure.AtMost($"`phalanx run`, {written:N0} followers, all files: time", run.Seconds, duration, "s");
        yield return Figure.AtMost($"`phalanx run`, {written:N0} followers, all files: peak memory", run.PeakMegabytes, 1000, "MB");

        Child check = bench.Phalanx("check", Example, Options(examined, duration), watchesMemory: true).Process;
        yield return Figure.Of($"`phalanx check`, {examined:N0} followers: time", check.Seconds, "s");
        yield return Figure.AtMost($"`phalanx check`, {examined:N0} followers: peak memory", check.PeakMegabytes, denseMatrix, "MB");
    }

    private static double Duration(Workbench bench) => bench.IsQuick ? 2 : 25;

    private static string[] Options(int count, double time) => ["--set", $"followers.count={count}", "--set", $"time.duration={time}"];

    // If noise has swallowed a figure, there is no ratio, and NaN meets no target.
    private static double Ratio(double from, double to) => from > 0 && to > 0 ? to / from : double.NaN;
}
