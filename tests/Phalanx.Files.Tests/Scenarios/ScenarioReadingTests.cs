using Phalanx.Control;
using Phalanx.Files.Scenarios;
using Phalanx.Graphs;
using Phalanx.Learning;
using Phalanx.Simulation;
using static Phalanx.Files.Tests.Scenarios.Sample;

namespace Phalanx.Files.Tests.Scenarios;

public class ScenarioReadingTests
{
    public static TheoryData<string> ExampleNames => [.. Examples.Names];

    [Theory]
    [MemberData(nameof(ExampleNames))]
    public void AnExampleItsCopyAndItsFilledInFormAreOneScenario(string name)
    {
        string filled = ScenarioSource.FromExample(name).With("name=same").Load().FilledIn();
        Assert.Equal(filled, Load(filled).FilledIn());
        Assert.Equal(filled, Load(ExampleCopy.Of(name), "name=same").FilledIn());
        Assert.DoesNotMatch("(?m)^extends", ExampleCopy.Of(name));
    }

    [Theory]
    [InlineData(null)]
    [InlineData(false, "critic.degrees=[2]")]
    [InlineData(false, "learning.grow=false")]
    [InlineData(null, "critic.degrees=[2]", "learning.grow=true")]
    public void TheCriticGrowsUnlessItsDegreesAreGivenAlsoOnceFilledIn(bool? grow, params string[] settings)
    {
        Scenario scenario = ScenarioSource.FromExample("starter").With(settings).Load();
        Assert.Equal(grow, scenario.Formation.Controller.Learning.Grow);
        Assert.Equal(grow, Load(scenario.FilledIn()).Formation.Controller.Learning.Grow);
    }

    [Fact]
    public void TheFilledInScenarioRunsTheSame()
    {
        Scenario scenario = Load(Rich), again = Load(scenario.FilledIn());
        Assert.Equal(Simulator.Run(scenario.Formation).Cost, Simulator.Run(again.Formation).Cost);
        Assert.Equal("All \"of\" it", again.Name);
        Assert.Contains("replay_period = \"auto\"\n", scenario.FilledIn());
        Assert.Contains("p = 0.65\n", scenario.FilledIn());
    }

    [Fact]
    public void TheFusedDerivativeIsThePapersEquation()
    {
        Plant plant = ScenarioSource.FromExample("paper").Load().Formation.Followers[2].Plant;
        const double T = 1.7, Px = 3, Py = -4, Vx = 0.5, Vy = -1.5, Theta = 1.4;
        double c = 0.02 * Vx * Vy / (1 + (0.2 * ((Vx * Vx) + (Vy * Vy))));
        double f =
            (-0.3 * Vx) + (0.16 * Math.Sin(0.45 * Px)) + (0.05 * Math.Sin(Py * Vx / 8)) + (0.035 * Math.Cos((0.8 * T) + Theta)) + c;
        double g = 1 + (0.08 * Math.Cos((0.3 * Px) + 0.4)), w = (0.045 * Math.Sin(1.5 * T)) + (0.018 * Math.Cos((2.34 * T) + 0.6));
        double[] state = [Px, Py, Vx, Vy];
        double[] rate = new double[4], drift = new double[4], matrix = new double[8], omega = new double[2];

        plant.Derivative(T, state, [7, 11], rate);
        plant.Drift(T, state, drift);
        plant.InputMatrix(T, state, matrix);
        plant.Disturbance(T, state, omega);

        Assert.Equal(f + (7 * g) + w, rate[2], 1e-14);
        Assert.Equal(f, drift[2], 1e-14);
        Assert.Equal(g, matrix[4], 1e-14);
        Assert.Equal(drift[3] + (11 * matrix[7]) + omega[1], rate[3], 1e-14);
    }

    [Fact]
    public void EveryTableReachesTheFormation()
    {
        Formation formation = Load(Rich).Formation;
        Assert.Equal(
            (0.2, 0.01, 2, 7, 0.1),
            (formation.Duration, formation.Step, formation.Substeps, formation.Seed, formation.SettlingRadius));
        Assert.Equal([5, 3, 5], formation.Followers.Select(follower => follower.InputLimit[0]));
        Assert.Equal([3, 1], formation.Followers[2].Initial);
        Assert.Equal([0.01, 0], formation.MeasurementNoise);
        Assert.Equal([[new Link(0)], [new Link(1)], [new Link(2, 0.5)]], Enumerable.Range(1, 3).Select(formation.Graph.HeardBy));

        ControllerOptions options = formation.Controller;
        Assert.Equal(
            new LearningOptions { Window = 0.02, ReplaySize = 20, Retention = Retention.Latest, ProbeDuration = 0.1, Grow = false },
            options.Learning);
        Assert.Equal(new DefenseOptions { Detect = false, Timeout = 0.5 }, options.Defense);
        Assert.Equal([2, 4], options.Critic.Degrees);
        Assert.Equal([2, 1, 1, 2], options.Cost.Q.ToSemidefinite(2, "Q"));
    }

    [Fact]
    public void EveryKindOfAttackIsRead()
    {
        IReadOnlyList<Attack> attacks = Load(Rich).Formation.Attacks;
        var signal = new double[1];
        Assert.IsType<ActuatorAttack>(attacks[0]).Signal(1, 0, [0, 0], [4], signal);
        Assert.Equal((-2, 0.05, 0.1, null), (signal[0], attacks[0].Start, attacks[0].End, attacks[0].Targets));
        Assert.Equal(1, Assert.IsType<WorstCaseAttack>(attacks[1]).Bound);
        Assert.Equal([2, 3], Assert.IsType<SensorAttack>(attacks[2]).Targets);
        Assert.Equal([0], Assert.IsType<LinkAttack>(attacks[3]).From);
        Assert.Equal([new DropoutAttack(0.3), new DelayAttack(2)], attacks.Skip(4));
    }

    [Fact]
    public void AnAttackOnALinkThatIsNotThereIsPointedOut()
    {
        Assert.Empty(Load(Rich).Notes);
        Assert.Equal(["Attack 4 does nothing: no target hears any of its senders."], Load(Rich, "attack.4.from=3").Notes);
    }

    [Fact]
    public void OneFollowerCanDifferAndOffsetsCanMove()
    {
        IReadOnlyList<Follower> followers = Load(Rich, "parameters.m=2").Formation.Followers;
        double[] values = new double[2];
        followers[1].Plant.Drift(0, [1, 7], values);
        Assert.Equal([7, -7], values);
        followers[2].Plant.Drift(0, [1, 7], values);
        Assert.Equal([7, -1.5], values);
        followers[2].OffsetAt(2, values);
        Assert.Equal([3 * Math.Cos(2), -3 * Math.Sin(2)], values);
    }

    [Fact]
    public void DrawsHaveTheirDistributionAndDependOnlyOnSeedPlaceAndFollower()
    {
        double[][] Draws(params string[] more) =>
            [.. Load(Minimal, ["followers.count=4000", "followers.initial=['uniform(2,4)', 'normal(1,3)']", .. more])
                .Formation.Followers.Select(follower => follower.Initial)];
        double[][] draws = Draws();

        Assert.All(draws, draw => Assert.InRange(draw[0], 2, 4));
        Assert.Equal(3, draws.Average(draw => draw[0]), 0.04);
        Assert.Equal(9, draws.Average(draw => Math.Pow(draw[1] - 1, 2)), 0.8);
        Assert.Equal(0, draws.Average(draw => (draw[0] - 3) * (draw[1] - 1)), 0.12);
        Assert.Equal(draws[..5], Draws("followers.count=5", "parameters.other=uniform(0,1)"));
        Assert.NotEqual(draws[..5], Draws("followers.count=5", "seed=1"));
    }

    [Fact]
    public void ARandomParameterIsOneNumberWhereverItIsUsed()
    {
        Follower follower = Load(Minimal, "parameters.a=uniform(1,2)", "followers.initial=['a', '-a']").Formation.Followers[0];
        Assert.Equal(follower.Initial[0], -follower.Initial[1]);
    }

    [Fact]
    public void TenThousandFollowersStandOnAGridInLinearMemory()
    {
        (Formation Formation, long Bytes) Grid(int count)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            Scenario scenario = Load(
                Minimal, $"followers.count={count}", "parameters.side=ceil(sqrt(N))", "graph.kind=grid", "graph.pinning=mod(i,10)==1",
                "followers.initial=['mod(i-1, side)', 'floor((i-1)/side)']");
            return (scenario.Formation, GC.GetAllocatedBytesForCurrentThread() - before);
        }

        (Formation large, long bytes) = Grid(10_000);
        Assert.Equal([34, 12], large.Followers[1234].Initial);
        Assert.Equal([1135, 1234, 1236, 1335], large.Graph.HeardBy(1235).Select(link => link.From));
        Assert.InRange(bytes, 0, 12 * Grid(1000).Bytes);
    }

    [Fact]
    public void WithoutAnInitialStateAFollowerStartsInItsPlace() => Assert.Equal(
        [12, 1],
        Load(Minimal, "followers.initial=auto", "leader.initial=[10,1]", "followers.offset=['i',0]")
            .Formation.Followers[1].Initial);

    [Fact]
    public void AnAgentNeedsNoDriftAndGetsNone()
    {
        string withoutDrift = Minimal.Replace("drift = [\"v\", \"-0.5*x\"]", "");
        Assert.Contains("followers.drift is missing", Assert.Single(Errors(withoutDrift)));
        foreach (string text in new[] { withoutDrift, Rich })
        {
            Formation formation = ScenarioSource.FromText(text).With("parameters.m=1").LoadWithoutPlant().Formation;
            double[] rate = new double[2];
            formation.Followers[0].Plant.Derivative(1, [1, 2], [3], rate);
            Assert.Equal([0, 3], rate);
            Assert.Empty(formation.Attacks);
            Assert.Null(formation.Leader.Drift);
        }
    }

    [Fact]
    public void ALaterWayToSayAThingDisplacesTheEarlier()
    {
        Scenario scenario = Load(Rich, "graph.kind=chain", "cost.state_cost=x^4 + 2*v^2");
        Assert.Equal([1, 3], scenario.Formation.Graph.HeardBy(2).Select(link => link.From));
        Assert.Equal(34, Load(scenario.FilledIn()).Formation.Controller.Cost.StateCost([2, 3]));
    }

    [Theory]
    [InlineData("controller.kind=fixed-time", "kind = \"fixed-time\"")]
    [InlineData("Controller.KIND = \"Riccati\"", "kind = \"riccati\"")]
    [InlineData("cost.gamma=inf", "gamma = inf")]
    [InlineData("cost.kappa1=.5", "kappa1 = 0.5")]
    [InlineData("cost.r=2", "\nR = 2\n")]
    [InlineData("defense.compensate=false", "compensate = false")]
    [InlineData("learning.window=auto", "window = \"auto\"")]
    [InlineData("parameters.θ=2*i - 1", "\"θ\" = \"2*i - 1\"")]
    [InlineData("attack.6.steps=5", "steps = 5")]
    [InlineData("follower.input_limit=9", "input_limit = 9")]
    [InlineData("attack=[{kind='delay', steps=8}]", "steps = 8")]
    public void SetChangesOneKey(string set, string written)
    {
        Assert.DoesNotContain(written, Load(Rich).FilledIn());
        Assert.Contains(written, Load(Rich, set).FilledIn());
    }

    [Fact]
    public void ExtendsMergesTablesAndReplacesLists()
    {
        using var folder = new TemporaryFolder();
        folder.Write("base/rich.toml", Rich);
        folder.Write("base/middle.toml", "format = 1\nextends = 'rich.toml'\n[time]\nduration = 3\n[[attack]]\nsignal = [1]");
        string top = folder.Write("own/top.toml", "format = 1\nextends = '..\\base\\middle.toml'\n[Time]\nStep = 0.02");

        Formation formation = ScenarioSource.FromFile(top).Load().Formation;
        Assert.Equal((3, 0.02, 2), (formation.Duration, formation.Step, formation.Substeps));
        Assert.IsType<ActuatorAttack>(Assert.Single(formation.Attacks));
    }
}
