using Phalanx.Files.Sweeps;

namespace Phalanx.Bench.Parts;

/// <summary>examples/power-grid.toml under irl, as a ring of many generators, on one thread.</summary>
internal static class CoupledTeam
{
    public static IEnumerable<Figure> Growth(Workbench bench)
    {
        (int Count, double Time, double Cost) Measure(int count, double duration)
        {
            string[] settings =
            [
                $"followers.count={count}", $"time.duration={duration}", "controller.kind=irl", "graph.pinning=mod(i, 10) == 1",
                "parameters={power='0.6*(2*mod(i, 2) - 1)', inertia='uniform(0.8, 1.5)'}",
            ];
            (Child process, RunRow[] rows) =
                bench.Sweep("power-grid", [.. settings.SelectMany(setting => new[] { "--set", setting }), "--jobs", "1"]);
            return (count, process.Seconds, rows[0].Cost ?? double.NaN);
        }

        // The smallest team stands for the fixed cost of a process, compilation included.
        double duration = bench.IsQuick ? 1 : 20;
        var (least, small, large) =
            (Measure(10, duration), Measure(bench.IsQuick ? 20 : 100, duration), Measure(bench.IsQuick ? 40 : 1000, duration));
        double PerFollower((int Count, double Time, double Cost) team) => (team.Time - least.Time) / (team.Count - least.Count);
        string span = $"from {small.Count:N0} to {large.Count:N0} coupled followers";
        yield return Figure.AtMost($"Growth of time per follower, {span}", PerFollower(large) / PerFollower(small), 1.2);
        yield return Figure.AtMost(
            $"Growth of control cost per follower, {span}", large.Cost / large.Count / (small.Cost / small.Count), 1.2);
    }
}
