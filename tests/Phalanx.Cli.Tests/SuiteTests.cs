using Phalanx.App.Benchmarks;
using Phalanx.App.Benchmarks.Problems;
using Phalanx.Files.Sweeps;
using Phalanx.Simulation;

namespace Phalanx.Cli.Tests;

/// <summary>The bundled problems are what the manual says that they are.</summary>
public class SuiteTests
{
    [Fact]
    public void EveryProblemLoadsAndSoDoesItsInformedTwin()
    {
        Problem[] all = new Catalog(new()).Choose(Suites.Names);
        Assert.Equal(
            [55, 99, 24, 6, 105, 19, 130, 211, 8], all.CountBy(problem => problem.Name.Split('/')[0]).Select(suite => suite.Value));
        Assert.All(all, problem => Assert.Equal(
            problem.At(1).Load().Formation.Attacks.Count, problem.InformedTwin(problem.At(1)).Load().Formation.Attacks.Count));
    }

    // The headers' gains were worked out elsewhere. These machines' followers are alike, and each hears one other.
    [Theory]
    [InlineData("crazyflie")]
    [InlineData("crazyflie-planar")]
    [InlineData("rotary-pendulums")]
    [InlineData("unicycles")]
    public void TheInformedGainIsThatOfAMachinesHeader(string machine)
    {
        Problem problem = new Catalog(new()).Choose([$"machines/clean/{machine}"])[0];
        double[][] header = problem.InformedTwin(problem.At(0)).Load().Formation.Controller.Gain;
        double[][] ours = problem.At(0).With("controller.gain=informed").Load().Formation.Followers[0].Gain;
        Assert.All(
            header.Zip(ours), rows => Assert.Equal(rows.First, rows.Second, (a, b) => Math.Abs(a - b) < 2e-4 * rows.First.Max(Math.Abs)));
    }

    // The trucks have Q = 0.25 on their first state, so s = 2; they run for 120 s in steps of 0.1.
    [Theory]
    [InlineData("spikes", 95, 0)]
    [InlineData("spikes", 96, 2)]
    [InlineData("spikes", 193, 2)]
    [InlineData("glitch", 359, 0)]
    [InlineData("glitch", 372, 2 / Math.E)]
    [InlineData("bad-start", 0, 10)]
    [InlineData("bad-start", 1, 0)]
    public void AFaultHitsTheFirstStateWhenAndAsHardAsItShould(string fault, int step, double size)
    {
        Formation formation =
            Catalog.Open($"benchmark:faults/{fault}/trucks").With("noise.measurement=0", "controller.kind=none").Load().Formation;
        double? miss = null;
        Simulator.Run(formation, now => miss = now.Step == step ? now.World.Followers[1].Reading[0] - now.Followers[1].State[0] : miss);
        Assert.Equal(size, miss.Value, 1e-9);
    }

    [Theory]
    [InlineData("f16-game", "controller={kind='linear', gain=[[-0.18271, -0.19844, 0.48081]]}", 0.1)]
    [InlineData("nonlinear-hjb", "controller.law=-0.98*(cos(2*x1) + 2)*x2", 0.02)]
    [InlineData("nonlinear-hji", "controller.law=-(cos(2*x1) + 2)*x2/2", 0)]
    public void AKnownAnswerMeasuresAnyLawsDistanceFromIt(string problem, string law, double distance)
    {
        RunRow row = new Benchmark([$"answers/known/{problem}"], [law], 1, 0, Shard.Whole).Run(0, threads: 1, default);
        Assert.Equal(distance, row.PolicyError.Value, 1e-9);
        Assert.Equal(distance <= 0.05, row.Holds);
    }

    [Fact]
    public void EachSeedDrawsOtherRandomProblems()
    {
        static string Name(string address) => Catalog.Open(address).Load().Name;
        Assert.Equal(
            ("Random problem 10007", "Random problem 10307"), (Name("benchmark:random/clean/07"), Name("benchmark:random/clean/07@3")));
    }

    [Fact]
    public void TheRecordedScoreIsOfTheProblemsAsTheyAre()
    {
        Baseline recorded = Baseline.Read(Path.Join(AppContext.BaseDirectory, "baseline"));
        Benchmark today = new(recorded.Plan.Choices, [], recorded.Plan.Grid.Seeds, recorded.Plan.FirstSeed, Shard.Whole);
        Assert.Null(today.Plan.Difference(recorded.Plan));
        Assert.Equal(today.Plan.Grid.Runs, recorded.Board.Runs.Count);
    }
}
