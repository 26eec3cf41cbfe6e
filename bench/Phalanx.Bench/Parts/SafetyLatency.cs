using System.Diagnostics;
using Phalanx.Control;
using Phalanx.Files.Scenarios;
using Phalanx.Safety;
using Phalanx.Signals;
using Phalanx.Simulation;
using Phalanx.Stages.Safety;

namespace Phalanx.Bench.Parts;

/// <summary>
/// Times the safety stage alone, with eight teammates in range that all close in. A second stage shadows a follower's own through a
/// run: it reads the same model and estimate, and is given the same commands.
/// </summary>
internal static class SafetyLatency
{
    private const int Neighbors = 8;

    internal static IEnumerable<Figure> Measure(Workbench bench) =>
        [.. Of(bench, "gap", "a vehicle with 4 states"), .. Of(bench, "crazyflie", "a Crazyflie")];

    private static IEnumerable<Figure> Of(Workbench bench, string example, string machine)
    {
        Formation formation = ScenarioSource.FromExample(example).With("time.duration=6", "obstacle=[]").Load().Formation;
        List<double> times = [];
        long bytes = 0, changed = 0;

        // Only the last pass counts; those before let the runtime finish compiling.
        for (int pass = 0; pass < (bench.IsQuick ? 1 : 20); pass++)
        {
            times = new((int)formation.Steps + 1);
            bytes = changed = 0;
            SafetyStage? stage = null;
            Simulator.Run(formation, now =>
            {
                AgentController controller = now.Followers[0].Controller!;
                stage ??= SafetyStage.For(controller.Setup, new() { Distance = 1, Range = 6 });
                NearbyBody[] bodies = Around(Vec3.At(now.Followers[0].State, [.. formation.Positions]), now.Time);
                Command command = new(controller.Setup.States, controller.Setup.Inputs);
                now.Followers[0].Command.CopyTo(command.Input);
                long allocated = GC.GetAllocatedBytesForCurrentThread(), start = Stopwatch.GetTimestamp();
                stage.Locate(controller.Belief, controller.Design);
                stage.Sense(bodies);
                stage.Divert(controller.Reference, controller.Team, controller.Belief, controller.Design);
                stage.Filter(command, controller.Belief);
                times.Add(1e6 * (Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency);
                bytes += GC.GetAllocatedBytesForCurrentThread() - allocated;
                changed += stage.State == SafetyState.Clear ? 0 : 1;
            });
        }

        yield return Figure.AtMost($"Safety stage of {machine}, eight in range, median", Figure.Median(times), 20, "µs");
        yield return Figure.Of("The same, 99th percentile", Figure.Percentile(times, 0.99), "µs");
        yield return Figure.Of("Share of those steps in which it changed the command", 100.0 * changed / times.Count, "%");
        yield return Figure.AtMost("Allocated in those steps", bytes, 0, "bytes");
    }

    private static NearbyBody[] Around(Vec3 place, double time) => [.. Enumerable.Range(0, Neighbors).Select(k =>
    {
        (double sin, double cos) = Math.SinCos(time + (Math.Tau * k / Neighbors));
        Vec3 outward = new(cos, sin);
        return new NearbyBody(place + ((1.6 + (0.3 * Math.Sin(3 * time * k))) * outward), -0.8 * outward) { GivesWay = true };
    })];
}
