using Phalanx.Analysis;
using Phalanx.Graphs;
using Phalanx.Numerics;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;
using Xunit.Abstractions;

namespace Phalanx.Tests.Analysis;

/// <summary>The network certificate of a short run, against what the same team does in a run twelve times as long.</summary>
public class NetworkPropertyTests(ITestOutputHelper output)
{
    [Fact]
    public void NoTeamLeavesItsEquilibriumUnderAProof()
    {
        (int proven, int restless) = (0, 0);
        List<int> falseProofs = [];
        for (int seed = 0; seed < 200; seed++)
        {
            Formation formation = RandomTeam(seed);
            Certificate network = Rigs.Certify(formation).Find("network");
            (double earlier, double later, double error) = Speeds(formation with { Duration = 12 * formation.Duration });
            bool comesToRest = later < Math.Max(0.9 * earlier, 1e-9);
            restless += comesToRest ? 0 : 1;
            if (network.Standing != Standing.Proven)
            {
                continue;
            }

            proven++;
            bool restsElsewhere = later < 1e-7 && Math.Abs(error - (network.Value("rest_error") ?? error)) > 1e-4;
            falseProofs.AddRange(!comesToRest || restsElsewhere ? [seed] : []);
        }

        output.WriteLine($"{proven} proven, {falseProofs.Count} falsely; {restless} never come to rest");
        Assert.Empty(falseProofs);
        Assert.InRange(proven, 60, 200);
        Assert.InRange(restless, 30, 200);
    }

    /// <summary>Masses under a load, whose input gain changes with position and speed. Holding takes up to 90% of the limit.</summary>
    private static Formation RandomTeam(int seed)
    {
        SeededRandom random = new(seed, "loaded masses");
        int count = 1 + (seed % 4);
        (double load, double spring, double damping) = (random.Uniform(-10, 10), random.Uniform(-2, 2), random.Uniform(-0.5, 1));
        (double byPosition, double bySpeed) = (random.Uniform(-0.4, 0.4), random.Uniform(-0.5, 0.5));
        Follower Draw()
        {
            double own = load * random.Uniform(0.8, 1.2);
            FunctionPlant plant = new(
                2, 1,
                x => [x[1], own - (spring * Math.Sin(x[0])) - (damping * x[1])],
                x => [0, 1 + (byPosition * Math.Tanh(x[0])) + (bySpeed * Math.Tanh(x[1]))]);
            return new(plant, [random.Uniform(-0.01, 0.01), 0], [Math.Abs(own) / random.Uniform(0.05, 0.9)]);
        }

        return new()
        {
            Duration = 5,
            Step = 0.02,
            Followers = [.. Enumerable.Range(0, count).Select(_ => Draw())],
            Graph = seed % 3 == 0 ? Rigs.OneWayChain(count) : Rigs.Shaped(GraphShape.Ring, count, pinEvery: seed % 3),
            Controller = Rigs.Linear(random.Uniform(5, 30), random.Uniform(1, 6)),
        };
    }

    /// <summary>The top speed in each of the last two quarters of a run, and its final ‖χ‖.</summary>
    private static (double Earlier, double Later, double Error) Speeds(Formation formation)
    {
        double[] top = new double[4];
        double error = 0;
        RunResult result = Simulator.Run(formation, snapshot =>
        {
            int quarter = Math.Min(3, (int)(4 * snapshot.Time / formation.Duration));
            top[quarter] = Math.Max(top[quarter], snapshot.Followers.Max(follower => Math.Abs(follower.State[1])));
            error = snapshot.Error;
        });
        return (top[2], result.Status == RunStatus.Diverged ? double.PositiveInfinity : top[3], error);
    }
}
