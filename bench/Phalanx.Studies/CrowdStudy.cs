using Phalanx.App.Benchmarks.Problems;
using Phalanx.Files.Scenarios;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Studies;

/// <summary>A thousand followers that must cross each other's ways, with the safety stage on.</summary>
internal static class CrowdStudy
{
    /// <summary>The crowd with no grid at all: starts and goals are uniform, but for a gap between any two.</summary>
    public static void Print()
    {
        Formation crowd = ScenarioSource.From("benchmark/safety/crowd.toml", Suites.Text, new()).Load().Formation;
        SeededRandom random = new(0, "crowd");
        double[][] starts = Scatter(crowd.Followers.Count, random), goals = Scatter(crowd.Followers.Count, random);
        RunResult run = Simulator.Run(
            crowd with { Followers = [.. crowd.Followers.Select((one, k) => one with { Initial = starts[k], Offset = goals[k] })] });
        Table.Head("Followers", "Least separation", "Arrived", "Settled", "Followers with no safe command");
        Table.Row(
            $"{starts.Length}",
            $"{run.MinSeparation!.Distance:F3}",
            $"{run.Arrived:P1}",
            Table.Settling(run),
            $"{run.Agents.Count(agent => agent.NoSafeCommandTime is not null)}");
    }

    private static double[][] Scatter(int count, SeededRandom random)
    {
        const double FloorEach = 20, Gap = 1.2;
        double side = Math.Sqrt(FloorEach * count);
        List<double[]> places = [];
        while (places.Count < count)
        {
            double[] place = [random.Uniform(0, side), random.Uniform(0, side), 0, 0];
            places.AddRange(places.All(other => double.Hypot(other[0] - place[0], other[1] - place[1]) > Gap) ? [place] : []);
        }

        return [.. places];
    }
}
