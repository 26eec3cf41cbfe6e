using Phalanx.Simulation;
using Phalanx.Tests.Analysis;
using Xunit.Abstractions;

namespace Phalanx.Cli.Tests;

public class RandomProblemTests(ITestOutputHelper output)
{
    private readonly BoundAudit _audit = new();

    [Fact]
    public void TheySettleWithDefaults()
    {
        RunResult[] results =
            [.. RandomProblems.Solvable(first: 0).Take(100).Select(found => Simulator.Run(RandomProblems.At(found.Draw)))];
        Assert.InRange(results.Count(result => result.Status == RunStatus.Settled), 95, 100);
        Assert.All(results.Where(result => result.Status == RunStatus.Diverged), result =>
            Assert.Matches(@"^Follower \d diverged at t = .+: .+\. .+\.$", result.Failure!.Message));
    }

    [Fact]
    public void CertifiedBoundsHoldOnThem()
    {
        for (int seed = 0; seed < 16; seed++)
        {
            // The two powers are sized to be a tenth of the cheapest state's cost at the initial error.
            Formation formation = RandomProblems.At(seed);
            double size = new World(formation, 1).Error;
            double cost = 0.1 * size * size * formation.Controller.Cost.Q.ToDiagonal(formation.States, "Q").Min();
            (double kappa1, double kappa2) = (cost / Math.Pow(size, 1.3), cost / Math.Pow(size, 2.7));
            _audit.Run(formation with
            {
                Controller = new() { Cost = formation.Controller.Cost with { Kappa1 = kappa1, Kappa2 = kappa2 } },
            });
        }

        output.WriteLine($"{_audit.SettlingBounds} settling bounds, {_audit.ExpiredBounds} of which expired within the run");
        Assert.True(_audit.SettlingBounds >= 5, $"Only {_audit.SettlingBounds} settling bounds were put to the test.");
    }
}
