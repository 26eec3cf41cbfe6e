using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Files;
using Phalanx.Identification;
using Phalanx.Numerics;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Learning;

public class GrowthTests
{
    public static TheoryData<string> Names => [.. CurvedPlants.All.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void TheSavedPolicyComesNearTheLeastCostAndHoldsOutsideItsBox(string name)
    {
        (Formation formation, double least) = CurvedPlants.All[name];
        Formation frozen = formation.FrozenAt(Simulator.Run(formation));
        Assert.InRange(Simulator.Run(frozen).Cost / least, 0.99, 1.05);
        foreach (double scale in (double[])[-1, 0.3, 1.6, -1.6])
        {
            Formation elsewhere = frozen with { Duration = 40, Followers = [frozen.Followers[0] with { InitialScale = scale }] };
            Assert.Equal(RunStatus.Settled, Simulator.Run(elsewhere).Status);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void TheRunThatLearnsCostsLittleMoreThanTheLeast(string name) => Seeds.AssertShare(10, of: 10, seed =>
    {
        (Formation formation, double least) = CurvedPlants.All[name];
        RunResult learning = Simulator.Run(formation with { Seed = seed });
        Assert.InRange(learning.Cost / least, 1, 3);
        Assert.InRange(Simulator.Run(formation.FrozenAt(learning)).Cost / least, 0.99, 1.1);
    });

    [Fact]
    public void TheCriticOfAGameGrowsTowardItsOwnSolution() => Seeds.AssertShare(5, of: 5, seed =>
    {
        // For ẋ = f + u + w the feedback is (f + √(f² + sx²))/s, with s = 1 - 1/γ². Without the adversary it is a third less.
        const double S = 1 - (1 / 2.25);
        Formation cubic = CurvedPlants.Alone(x => [x[0] - Math.Pow(x[0], 3)], [1], [2], 500) with { Seed = seed };
        Formation game = cubic.With(options => options with { Cost = new() { Gamma = 1.5 } });
        SavedController saved = Simulator.Run(game).Controllers[0];
        foreach (double x in (double[])[0.3, 0.6, 1, 1.5])
        {
            AgentController frozen = AgentController.Frozen(game.SetupOf(1), saved);
            double f = x - Math.Pow(x, 3);
            frozen.Observe(new(0, [x], [1]));
            double command = frozen.Step(new LeaderBeacon(1, 1, game.Step).Announce(0, [0]))[0];
            Assert.Equal(1, -command * S / (f + Math.Sqrt((f * f) + (S * x * x))), 0.16);
        }
    });

    [Fact]
    public void APolicyThatWasGrownOnANominalDriftIsSavedWithItsCurvature()
    {
        (Formation cubic, double least) = CurvedPlants.All["cubic"];
        Follower told = cubic.Followers[0] with { NominalDrift = (_, x, drift) => drift[0] = x[0] - Math.Pow(x[0], 3) };
        RunResult learned = Simulator.Run(cubic with { Followers = [told] });
        IdentifiedModel model = learned.Controllers[0].Model!;
        Assert.Equal(-1, model.A[0][1 + Array.FindIndex(model.Products, factors => factors is [0, 0, 0])], 0.01);
        Assert.InRange(Simulator.Run(cubic.FrozenAt(learned)).Cost / least, 0.99, 1.05);
    }

    [Fact]
    public void TheReportedCostOfTheFinalPolicyIsNearItsTrueOneAndBelowTheStarts()
    {
        (Formation formation, double least) = CurvedPlants.All["duffing"];
        ControllerReport report = Simulator.Run(formation).Agents[0];
        Assert.Equal(1, report.FinalCost!.Value / least, 0.03);
        Assert.InRange(report.StartCost!.Value / least, 1.1, double.MaxValue);
    }

    [Fact]
    public void AControllerThatResumesAtItsSlotKeepsWhatItHasGrown()
    {
        Formation duffing = CurvedPlants.All["duffing"].Formation;
        AgentController resumed = AgentController.Resume(duffing.SetupOf(1), Simulator.Run(duffing).Controllers[0]);
        for (int step = 0; step < 300; step++)
        {
            resumed.Observe(new(step, [0, 0], [0, 1]));
            resumed.Step(new AgentMessage(2, 1) { Step = step, LeaderStep = step, HasRates = true });
        }

        Assert.InRange(resumed.Save().Grown!.High[0], 2.5, 4);
    }

    [Fact]
    public void ALinearPlantKeepsItsQuadraticCriticEvenInSaturation()
    {
        RunResult result = Simulator.Run(CurvedPlants.Alone(x => [x[1], -0.1 * x[1]], [0, 1], [5, 0], limit: 1));
        Assert.Equal(RunStatus.Settled, result.Status);
        Assert.Null(result.Controllers[0].Grown);
    }

    [Fact]
    public void GivenDegreesAreKept()
    {
        Formation cubic = CurvedPlants.All["cubic"].Formation;
        Assert.Null(Simulator.Run(cubic.With(options => options with { Learning = new() { Grow = false } })).Controllers[0].Grown);
        Assert.Null(Simulator.Run(cubic.With(options => options with { Critic = new() { Degrees = [2, 4] } })).Controllers[0].Grown);
    }

    [Fact]
    public void GrownTermsPassThroughTheFileAndBadOnesAreNamed()
    {
        SavedController saved = Simulator.Run(CurvedPlants.All["duffing"].Formation).Controllers[0];
        string json = new ControllerFile(["x", "v"], ["u"], [saved]).ToJsonString();
        Assert.NotNull(saved.Grown);
        Assert.Equal(saved.Grown, ControllerFile.Parse(json).For(1).Grown);

        string cut = new ControllerFile(["x", "v"], ["u"], [saved with { Grown = saved.Grown with { Weights = [1] } }]).ToJsonString();
        Assert.Contains("grown.weights of agent 1", Assert.Throws<FormatException>(() => ControllerFile.Parse(cut)).Message);
    }

    [Theory]
    [InlineData(0.5, -1, 1)]
    [InlineData(2.375, 1, 0.5)]
    [InlineData(2.75, 1, 0)]
    public void TheGradientIsThePolynomialsInsideTheBoxAndFadesOutside(double x, double v, double fade)
    {
        // V = 3(x/2)²(v/4), on a box whose quarter width in x is 0.75.
        HigherTerms terms = new(2, 4);
        new GrownTerms { Degree = 3, Weights = [0, 3, 0, 0], Low = [-1, -4], High = [2, 3] }.CopyTo(terms);
        double[] gradient = new double[2], moved = new double[2], rates = new double[4];
        double nearest = Math.Min(x, 2);
        terms.AddGradient([x, v], gradient);
        terms.Rates([x, v], [0.3, -0.7], rates);
        Assert.Equal(fade * 3 * nearest * v / 8, gradient[0], 1e-12);
        Assert.Equal(fade * 3 * nearest * nearest / 16, gradient[1], 1e-12);
        Assert.Equal(Dense.Dot(gradient, [0.3, -0.7]), 3 * rates[1], 1e-12);

        terms.MoveTo([-9, -5], [3, 7]);
        terms.AddGradient([x, v], moved);
        Assert.Equal(3 * x * v / 8, moved[0], 1e-12);
    }

    [Fact]
    public void NoCriticOfSevenStatesOrMoreGrows() =>
        Assert.Equal([8, 8, 6, 4, 3, 3, 2, 2], new[] { 1, 2, 3, 4, 5, 6, 7, 12 }.Select(HigherTerms.MostDegreeFor));
}
