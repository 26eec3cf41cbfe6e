using Phalanx.Numerics;
using Phalanx.Reports.Benchmarks;
using Phalanx.Reports.Statistics;
using Phalanx.Reports.Sweeps;
using Phalanx.Simulation;

namespace Phalanx.Reports.Tests;

public class StatisticsTests
{
    [Fact]
    public void StudentsIntervalMatchesItsClosedFormsHoweverSmallTheRisk()
    {
        foreach (double risk in new[] { 0.05, 1e-6 })
        {
            // One degree of freedom is Cauchy's distribution, and two give t = (1 - α)/√(α(1 - α/2)).
            Assert.Equal(1, Difference.OfNumbers([-1, 1], risk).High * Math.Tan(Math.PI * risk / 2), 1e-6);
            Assert.Equal(1, Difference.OfNumbers([-1, 0, 1], risk).High * Math.Sqrt(3 * risk * (1 - (risk / 2))) / (1 - risk), 1e-6);
        }

        Assert.False(Difference.OfNumbers([3], 0.05).HasInterval);
    }

    [Fact]
    public void TangosIntervalAgreesWithMcNemarsTestAndHasAWidthWhenNothingChanged()
    {
        const double Z = 1.959963984540054;
        for (int gained = 0; gained <= 20; gained++)
        {
            for (int lost = 0; lost <= 20; lost++)
            {
                Assert.Equal(gained - lost > Z * Math.Sqrt(gained + lost), Difference.OfShares(40, gained, lost, 0.05).Low > 0);
            }
        }

        Assert.Equal(Z * Z / (40 + (Z * Z)), Difference.OfShares(40, 0, 0, 0.05).High, 1e-9);
    }

    [Theory]
    [InlineData(2499, "99.96%")]
    [InlineData(2500, "100%")]
    public void OnlyASweepWithoutAFailureHasARateOfAHundredPercent(int settled, string share) =>
        Assert.Equal(share, new Rate(settled, 2500).Share);

    [Fact]
    public void QuantilesInterpolateAndBearInfinity()
    {
        Assert.Equal(3.7, new Sample([4, 1, 3, 2]).Quantile(0.9), 1e-12);
        Assert.Equal((2, double.PositiveInfinity),
            (new Sample([1, 2, double.PositiveInfinity]).Median, new Sample([1, double.PositiveInfinity]).Median));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(10)]
    public void TwoDrawsOfOneChaoticControllerSeldomRaiseAnAlarm(int seeds)
    {
        SeededRandom random = new(seeds, "null");
        Assert.InRange(Enumerable.Range(0, 100).Count(_ => !new Contest(Board(random, seeds), Board(random, seeds), "").HasPassed), 0, 5);
    }

    [Fact]
    public void OneProblemThatIsLostIsFoundAmongManyThatOnlyScatter()
    {
        SeededRandom random = new(0, "lost");
        Contest contest = new(Board(random, 10, lost: 4), Board(random, 10), "");
        Assert.Equal(["s/g0/p4"], contest.Changes.Where(change => change is { Level: Level.Problem, Outcome: Outcome.Worse })
            .Select(change => change.Name).Distinct());
        Assert.False(contest.HasPassed);
    }

    [Fact]
    public void ARunThatNoLongerStartsFailsAComparison()
    {
        Scoreboard before = Board(new(0, "refused"), 2);
        Scoreboard now = before with { Runs = [new(before.Runs[0].Problem, before.Runs[0].Seed, null), .. before.Runs.Skip(1)] };
        Assert.True(new Contest(before, before, "old").HasPassed);
        Assert.Equal("1 run of old could not start here", ContestTables.Verdict(new(now, before, "old")).Headline);
    }

    /// <summary>Thirty problems. Every third one loses a fifth of its runs, and the other costs have long tails.</summary>
    private static Scoreboard Board(SeededRandom random, int seeds, int lost = -1) => new(
        [
            .. from problem in Enumerable.Range(0, 30)
               from seed in Enumerable.Range(0, seeds)
               let isLost = problem == lost || (problem % 3 == 0 && random.Uniform() < 0.2)
               select new ScoredRun($"s/g{problem / 10}/p{problem}", seed, isLost ? RunStatus.Diverged : RunStatus.Settled)
               {
                   Holds = !isLost,
                   Cost = 1 + (0.05 * Math.Exp(random.Normal())),
                   InformedCost = 1,
                   SteadyError = isLost ? null : Math.Exp(random.Normal()) / 10,
                   Radius = 1,
                   HasFalseAlarm = random.Uniform() < 0.1,
               },
        ],
        [],
        0,
        seeds);
}
