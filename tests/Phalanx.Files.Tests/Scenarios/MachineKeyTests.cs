using Phalanx.Control;
using Phalanx.Files.Scenarios;
using Phalanx.Games;
using Phalanx.Simulation;
using static Phalanx.Files.Tests.Scenarios.Sample;

namespace Phalanx.Files.Tests.Scenarios;

/// <summary>The keys that describe real machines: ranges, nominal models, angles, sensors and actuators.</summary>
public class MachineKeyTests
{
    private static readonly string Ranged = Minimal.Replace("input_limit = 5", "input_range = [1, '2*i']");

    [Fact]
    public void ARangeIsForAllInputsOrForEach()
    {
        string[] two = ["model.inputs=['u', 'w']", "followers.input_matrix=[[0, 1], [1, 0]]"];
        Assert.Equal([new(1, 6), new(1, 6)], Load(Ranged, two).Formation.SetupOf(3).InputRange);
        Assert.Equal(
            [new(0, 1), new(-3, -2)], Load(Ranged, [.. two, "followers.input_range=[[0, 1], [-3, -2]]"]).Formation.SetupOf(1).InputRange);
    }

    [Fact]
    public void ALimitAndARangeReplaceEachOther()
    {
        static InputRange[] Of(string text, params string[] sets) =>
            [.. Load(Load(text, sets).FilledIn()).Formation.Followers.Select(follower => follower.Ranges[0])];
        const string Own = "[[follower]]\nid = 2\ninput_limit = 3";
        Assert.Equal(new(0, 1), Of(Minimal, "followers.input_range=[0, 1]")[0]);
        Assert.Equal(new(-4, 4), Of(Ranged, "followers.input_limit=4")[0]);
        Assert.Equal([new(1, 2), new(-3, 3), new(1, 6)], Of(Ranged + Own));
        Assert.Equal([new(-5, 5), new(0, 1), new(-5, 5)], Of(Minimal + Own, "follower.input_range=[0, 1]"));
        Assert.Equal(new(0, 1), Of($"extends = '{Examples.Names[0]}'\n[followers]\ninput_range = [0, 1]")[0]);
    }

    [Theory]
    [InlineData("input_limit = 5\ninput_range = [0, 1]", "13:15: followers.input_range cannot be given together with")]
    [InlineData("input_range = [2, 'i']", "12:15: followers.input_range is [2, 1] for follower 1. The low end comes first")]
    [InlineData("input_range = [0, 1e200]", "12:15: followers.input_range is [0, 1e+200] for follower 1. Each end")]
    [InlineData("input_range = [1]", "12:15: followers.input_range has 1 entry. Give 2, one per end, as [low, high].")]
    [InlineData("input_range = [[0, 1], [0, 1]]", "12:15: followers.input_range has 2 rows. Give 1, one per input (u).")]
    [InlineData("input_range = [0, 'x']", "12:20: followers.input_range cannot use 'x'")]
    [InlineData("input_range = 5", "12:15: followers.input_range must be [low, high]")]
    [InlineData("input_limit = 5\nnominal_drift = ['v']", "13:17: followers.nominal_drift has 1 entry. Give 2")]
    [InlineData("input_limit = 5\nnominal_drift = ['v', 'u']", "13:24: followers.nominal_drift cannot use 'u'")]
    [InlineData("input_limit = 5\nnominal_input_matrix = [[1]]", "13:24: followers.nominal_input_matrix has 1 row. Give 2")]
    public void AFaultIsOneErrorAtItsPlace(string wrong, string error) =>
        Assert.StartsWith("s.toml:" + error, Assert.Single(Errors(Minimal.Replace("input_limit = 5", wrong))));

    [Fact]
    public void AnAgentWithoutADriftIsToldTheNominalOne()
    {
        string text = Minimal.Replace("drift = [\"v\", \"-0.5*x\"]", "nominal_drift = ['v', 't - i*x']")
            + "[[follower]]\nid = 1\nnominal_drift = []";
        Formation formation = ScenarioSource.FromText(text).LoadWithoutPlant().Formation;
        double[] drift = new double[2];
        formation.SetupOf(3).NominalDrift(10, [2, 5], drift);
        Assert.Equal([5, 4], drift);
        Assert.Null(formation.SetupOf(1).NominalDrift);
    }

    [Fact]
    public void TheHardwareKeysSurviveBeingFilledIn()
    {
        string[] sets =
        [
            "actuator.lag=0.1", "actuator.delay=[0.2]", "actuator.dead_zone=0.3", "noise.process=[0, 2]", "model.measured=['v']",
            "followers.nominal_drift=[0, '-x']",
        ];
        Formation formation = Load(Load(Minimal, sets).FilledIn()).Formation;
        Assert.Equal(new(0.2, 0.1), formation.Actuator.LatencyOf(0));
        Assert.Equal((double.PositiveInfinity, 0.3), (formation.Actuator.RateLimitOf(0), formation.Actuator.DeadZoneOf(0)));
        Assert.Equal([0, 2], formation.ProcessNoise);
        Assert.Equal([1], formation.SetupOf(1).Measured);
    }

    [Theory]
    [InlineData("actuator.lag=[1, 2]", "actuator.lag has 2 entries. Give 1, one per input (u).")]
    [InlineData("actuator.delay=20", "actuator.delay is longer than the limit of 1,000 steps.")]
    [InlineData("actuator.rate_limit=0", "actuator.rate_limit must be a positive number, or inf")]
    [InlineData("noise.process=[1]", "noise.process has 1 entry. Give 2")]
    [InlineData("model.measured=[]", "model.measured is empty.")]
    [InlineData("model.measured=['y']", "model.measured names 'y', which is not a state.")]
    [InlineData("model.measured=['x']", "model.measured leaves out v, which follower 1 cannot observe: there is no followers.nominal")]
    public void WrongHardwareIsOneError(string set, string error) => Assert.Contains(error, Assert.Single(Errors(Minimal, set)));

    [Fact]
    public void TheNominalInputMatrixIsToldAndServesAnAgentAlone()
    {
        const string Nominal = "nominal_input_matrix = [[0], ['i*x']]";
        Follower simulated = Load(Minimal + Nominal).Formation.Followers[2];
        string bare = Minimal.Replace("input_matrix = [[0], [1]]", Nominal);
        Follower real = ScenarioSource.FromText(bare).LoadWithoutPlant().Formation.Followers[2];
        double[] g = new double[2];
        simulated.Plant.InputMatrix(0, [2, 0], g);
        Assert.Equal([0, 1], g);
        foreach (Follower follower in new[] { simulated, real })
        {
            follower.ToldInputMatrix(0, [2, 0], g);
            Assert.Equal([0, 6], g);
        }
    }

    [Fact]
    public void TheNominalDriftHoldsItsOwnCodeAlone()
    {
        AgentSetup setup = Load(Minimal, "followers.nominal_drift=['v', 0]").Formation.SetupOf(1);
        Assert.Equal(typeof(Files.Expressions.Evaluator), Assert.Single(setup.NominalDrift.Target.GetType().GetFields()).FieldType);
    }

    [Fact]
    public void AnglesWrapLinkByLink()
    {
        Formation formation = Load(
            Minimal, "model.angles=['x']", "graph.kind=chain", "graph.pinning=[1, 0, 0]", "followers.initial=[[3, 7], [-3, 7], [0, 7]]")
            .Formation;
        World world = new(formation, 1);
        Assert.Equal([0], formation.SetupOf(2).Angles);
        Assert.Equal([3 + (6 - Math.Tau), 7], world.Followers[0].Chi);
        Assert.Equal(Math.Tau - 6 - 3, world.Followers[1].Chi[0], 1e-12);
        Assert.Contains("model.angles names 'y', which is not a state", Assert.Single(Errors(Minimal, "model.angles=['y']")));
    }

    [Fact]
    public void TheInitialScaleMultipliesTheShortWayRound()
    {
        Scenario scenario = Load(Minimal, "model.angles=['x']", "followers.initial=[6, 6]", "followers.initial_scale=0.5");
        Assert.Equal([(6 - Math.Tau) / 2, 3], new World(scenario.Formation, 1).Followers[0].State);
    }

    [Theory]
    [InlineData(1, 2)]
    [InlineData(-4, 8)]
    public void AnEffortTakesTheEndOnItsOwnSideOfZero(double command, double end)
    {
        World world = new(Load(Minimal, "followers.input_range=[-8, 2]", "followers.count=1", "cost.state_cost=0").Formation, 1);
        Metrics metrics = new(world);
        world.Followers[0].Command[0] = command;
        metrics.Record();
        world.Advance();
        metrics.Record();
        Assert.Equal(0.01 * end * end * ((1.5 * Math.Log(1.5)) + (0.5 * Math.Log(0.5))), metrics.Result(null).Cost, 1e-12);
    }
}
