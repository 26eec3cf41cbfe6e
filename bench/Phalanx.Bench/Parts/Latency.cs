using System.Diagnostics;
using Phalanx.Control;
using Phalanx.Files.Scenarios;
using Phalanx.Models;
using Phalanx.Simulation;

namespace Phalanx.Bench.Parts;

/// <summary>Times every single <c>irl</c> step of the paper's example, and counts what it allocates.</summary>
internal static class Latency
{
    public static IEnumerable<Figure> Measure(Workbench bench)
    {
        var tape = new Tape();

        // The runtime compiles hot code again in the background, for a second or two.
        for (long start = Stopwatch.GetTimestamp(); !bench.IsQuick && Stopwatch.GetElapsedTime(start).TotalSeconds < 3;)
        {
            Play(tape);
        }

        List<Sample>[] replays = [.. Enumerable.Range(0, bench.IsQuick ? 1 : 20).Select(_ => Play(tape))];
        Sample[] samples = [.. replays.SelectMany(replay => replay)];
        double[] learning = [.. samples.Where(sample => sample.IsLearning).Select(sample => sample.Microseconds)];
        double slowestStep = samples.GroupBy(sample => (sample.Step, sample.Follower))
            .Max(repeats => Figure.Median(repeats.Select(sample => sample.Microseconds)));
        double idle = Figure.Median(samples.Where(sample => !sample.IsLearning).Select(sample => sample.Microseconds));
        yield return Figure.Of("`irl` step while not learning, median", idle, "µs");
        yield return Figure.Of("Steps that learn", 100.0 * learning.Length / samples.Length, "%");
        yield return Figure.Of("`irl` step while learning, median", Figure.Median(learning), "µs");
        yield return Figure.AtMost("`irl` step while learning, 99th percentile", Figure.Percentile(learning, 0.99), 200, "µs");
        yield return Figure.Of("`irl` step while learning, maximum", learning.Max(), "µs");
        yield return Figure.Of("Costliest step, median of its repeats", slowestStep, "µs");

        double bytes =
            Figure.Median(replays.Select(replay => replay.Where(sample => sample.IsWarm).Sum(sample => (double)sample.Bytes)));
        int[] steps = [.. replays[^1].Where(sample => sample.IsWarm && sample.Bytes > 0).Select(sample => sample.Step)];
        string where = bytes > 0 && steps.Length > 0 ? $" (steps {steps[0]} to {steps[^1]})" : "";
        yield return Figure.AtMost($"Allocated after the warm start{where}", bytes, 0, "B");

        double[] flights = [.. Enumerable.Range(0, bench.IsQuick ? 1 : 40).Select(Fly).TakeLast(20).SelectMany(times => times)];
        yield return Figure.AtMost("`irl` step with 12 states, 99th percentile", Figure.Percentile(flights, 0.99), 1000, "µs");
    }

    /// <summary>The microseconds of each step of one quadrotor that learns from scratch, with its plant.</summary>
    private static List<double> Fly(int seed)
    {
        Formation formation =
            ScenarioSource.FromExample("crazyflie").With([$"seed={seed}", "followers.count=1", "graph.edges=[[0,1]]"]).Load().Formation;
        List<long> stamps = new(2000);
        Simulator.Run(formation, _ => stamps.Add(Stopwatch.GetTimestamp()));
        return [.. stamps.Zip(stamps.Skip(1), (start, end) => 1e6 * (end - start) / Stopwatch.Frequency)];
    }

    private static List<Sample> Play(Tape tape)
    {
        var player = new Player(tape);
        int count = player.Controllers.Length;
        List<Sample> samples = new(tape.Frames.Count * count);
        var observed = new (long Ticks, long Bytes)[count];
        Action<int, int> observe = player.Observe, command = player.Command;
        for (int step = 0; step < tape.Frames.Count; step++)
        {
            player.Announce(step);
            for (int index = 0; index < count; index++)
            {
                observed[index] = Cost(observe, step, index);
            }

            for (int index = 0; index < count; index++)
            {
                AgentController controller = player.Controllers[index];
                bool wasProbing = controller.Design.IsProbing, wasBusy = controller.Design.Phase != Phase.Idle;
                (long ticks, long bytes) = Cost(command, step, index);
                double microseconds = 1e6 * (ticks + observed[index].Ticks) / Stopwatch.Frequency;
                bool isLearning = wasProbing || wasBusy || controller.Design.Phase != Phase.Idle;
                samples.Add(new(step, index, microseconds, bytes + observed[index].Bytes, isLearning, IsWarm: !wasProbing));
            }
        }

        return samples;
    }

    private static (long Ticks, long Bytes) Cost(Action<int, int> call, int step, int index)
    {
        long bytes = GC.GetAllocatedBytesForCurrentThread(), start = Stopwatch.GetTimestamp();
        call(step, index);
        return (Stopwatch.GetTimestamp() - start, GC.GetAllocatedBytesForCurrentThread() - bytes);
    }

    private readonly record struct Sample(int Step, int Follower, double Microseconds, long Bytes, bool IsLearning, bool IsWarm);
}
