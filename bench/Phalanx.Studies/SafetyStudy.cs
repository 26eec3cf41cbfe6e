using Phalanx.Files.Scenarios;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Studies;

/// <summary>Teams that must cross each other's ways, with the safety stage on.</summary>
internal static class SafetyStudy
{
    private const string Noise = "noise.measurement=0.01";

    /// <summary>From the moment that they are fastest, 30% of the limit on each input, toward the middle.</summary>
    private const string Inward = "attack=[{start=2, signal=['-0.9*sign(x)', '-0.9*sign(y)']}]";

    private static readonly (string Name, string Scenario, int Seeds, string[] Settings)[] Cases =
    [
        ("Crossing", "crossing", 20, []),
        ("with noise of 0.01", "crossing", 20, [Noise]),
        ("with an attack of 30%, toward the middle", "crossing", 20, [Inward]),
        ("with a worst-case attack of 30%", "crossing", 20, ["attack=[{kind='worst-case', bound=0.9, gamma=0}]"]),
        ("with the noise and the first attack", "crossing", 10, [Noise, Inward]),
        ("with a hidden lag of 0.1 and delay of 0.04", "crossing", 10, ["actuator={lag=0.1, delay=0.04}"]),
        ("round an obstacle of radius 2", "crossing", 10, ["obstacle=[{center=[0, 0], radius=2}]"]),
        ("Unicycles, from scratch", "unicycles", 10, []),
        ("Unicycles that learned first", "unicycles-learned", 10, []),
        ("Crazyflies, from scratch", "crazyflies", 10, []),
        ("Crazyflies that learned first", "crazyflies-learned", 10, []),
    ];

    public static void Print()
    {
        Table.Head(
            "Case", "Distance", "Least seen", "Collided", "Settled", "Median time", "Runs with no safe command", "Runs with an alarm");
        foreach ((string name, string scenario, int seeds, string[] settings) in Cases)
        {
            Formation[] teams = [.. Enumerable.Range(0, seeds).Select(seed => Load(scenario, seed, settings))];
            RunResult[] runs = [.. teams.Select(team => Simulator.Run(team))];
            Table.Row(
                name,
                $"{teams[0].Controller.Safety.Distance}",
                $"{runs.Min(run => Math.Min(run.MinSeparation!.Distance, run.MinClearance?.Distance ?? double.MaxValue)):F3}",
                $"{runs.Count(run => run.HasCollided == true)}",
                $"{runs.Count(run => run.Status == RunStatus.Settled)} of {seeds}",
                $"{Table.Quantile(runs.Select(run => run.SettlingTime).OfType<double>(), 0.5):F1} s",
                $"{runs.Count(run => run.Agents.Any(agent => agent.NoSafeCommandTime is not null))}",
                $"{runs.Count(run => run.Alarms > 0)}");
        }
    }

    /// <summary>The crowd with no grid at all: starts and goals are uniform, but for a gap between any two.</summary>
    public static void PrintCrowd()
    {
        Formation crowd = Load("crowd", seed: 0, []);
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

    private static Formation Load(string name, int seed, string[] settings) =>
        ScenarioSource.FromFile(
            Path.Join(AppContext.BaseDirectory, "safety", $"{name}.toml")).With([$"seed={seed}", .. settings]).Load().Formation;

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
