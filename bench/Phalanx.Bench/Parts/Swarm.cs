using Phalanx.Files.Sweeps;

namespace Phalanx.Bench.Parts;

/// <summary>examples/swarm.toml at three sizes, a decade apart.</summary>
internal static class Swarm
{
    private const string Example = "swarm";

    public static IEnumerable<Figure> Measure(Workbench bench)
    {
        int[] counts = bench.IsQuick ? [10, 30, 100] : [100, 1000, 10_000];
        double duration = bench.IsQuick ? 2 : 25;
        string[] Options(int count, double time) => ["--set", $"followers.count={count}", "--set", $"time.duration={time}"];

        // Left in, the fixed cost of a process would make any growth from the smallest team look good.
        Child empty = Enumerable.Range(0, bench.Rounds)
            .Select(_ => bench.Sweep(Example, Options(1, 0.01), watchesMemory: true).Process).MinBy(child => child.Seconds)!;
        (double Time, double Memory)? before = null;
        foreach (int count in counts)
        {
            (Child process, RunRow[] rows) = bench.Sweep(Example, Options(count, duration), watchesMemory: true);
            string team = $"{count:N0} followers";
            double time = (process.Seconds - empty.Seconds) / count, memory = (process.PeakMegabytes - empty.PeakMegabytes) / count;
            yield return Figure.AtMost(
                $"{team}: steady error", rows[0].SteadyError ?? double.PositiveInfinity, 0.15 * Math.Sqrt(count));
            yield return Figure.Of($"{team}: time", process.Seconds, "s");
            yield return Figure.Of($"{team}: peak memory", process.PeakMegabytes, "MB");
            yield return Figure.Of($"{team}: time per follower", 1000 * time, "ms");
            yield return Figure.Of($"{team}: memory per follower", 1000 * memory, "kB");
            if (before is { } last)
            {
                yield return Figure.AtMost($"{team}: growth of time per follower", Growth(last.Time, time), 1.5);
                yield return Figure.AtMost($"{team}: growth of memory per follower", Growth(last.Memory, memory), 1.5);
            }

            before = (time, memory);
        }

        Child run = bench.Phalanx("run", Example, Options(counts[1], duration), watchesMemory: true).Process;
        yield return Figure.AtMost($"`phalanx run`, {counts[1]:N0} followers, all files: time", run.Seconds, duration, "s");
        yield return Figure.AtMost($"`phalanx run`, {counts[1]:N0} followers, all files: peak memory", run.PeakMegabytes, 1000, "MB");

        Child check = bench.Phalanx("check", Example, Options(counts[2], duration), watchesMemory: true).Process;
        double denseMatrix = 8e-6 * counts[2] * counts[2];
        yield return Figure.Of($"`phalanx check`, {counts[2]:N0} followers: time", check.Seconds, "s");
        yield return Figure.AtMost($"`phalanx check`, {counts[2]:N0} followers: peak memory", check.PeakMegabytes, denseMatrix, "MB");
    }

    // If noise has swallowed a figure, there is no ratio, and NaN meets no target.
    private static double Growth(double from, double to) => from > 0 && to > 0 ? to / from : double.NaN;
}
