using Phalanx.Analysis.Checks;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Files.Tests;

/// <summary>Whole teams that must cross each other's ways. Their scenarios are those of the benchmark's safety suite.</summary>
public class SafetyTests
{
    private const string Pair = "followers.count=2";

    [Theory]
    [InlineData("crossing", "time.duration=16")]
    [InlineData("crossing", "time.duration=16", "noise.measurement=0.01")]
    [InlineData("crossing", "time.duration=16", "attack=[{start=2, signal=['-0.9*sign(x)', '-0.9*sign(y)']}]")]
    [InlineData("crossing", "time.duration=20", Pair, "actuator={lag=0.1, delay=0.04}")]
    [InlineData("crossing", Pair, "safety.range=2")]
    [InlineData("crossing", Pair, "obstacle=[{center=[0, 1], radius=1}, {center=[0, -1], radius=1}]")]
    [InlineData("crossing", "time.duration=16", "followers.count=1", "leader.body=true")]
    [InlineData("crossing", Pair, "leader={drift=['vx', 0, 0, 0], initial=[0, 0, 5, 0]}", "followers.initial=['6*cos(angle)', 0, 5, 0]")]
    [InlineData("unicycles-learned", Pair)]
    [InlineData("crazyflies-learned", "followers.count=4")]
    public void TheyKeepTheDistanceAndSettle(string scenario, params string[] changes) => AssertSafe(Load(scenario, changes));

    [Theory]
    [InlineData("['x', 'y', 'z']", "[0, 0, 0]", "[[1, 0, 0], [0, 1, 0], [0, 0, 1]]")]
    [InlineData(
        "['x', 'y', 'z', 'u', 'v', 'w']", "['u', 'v', 'w', 0, 0, -1]",
        "[[0, 0, 0], [0, 0, 0], [0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]")]
    public void AnExactlySymmetricMeetingOnTheVerticalIsNoDeadlock(string states, string drift, string inputMatrix)
    {
        bool hasRates = states.Contains('w');
        string rest = hasRates ? ", 0, 0, 0" : "";
        string gain = hasRates ? "[[4, 0, 0, 3, 0, 0], [0, 4, 0, 0, 3, 0], [0, 0, 4, 0, 0, 3]]" : inputMatrix;
        AssertSafe(Load(
            "crossing", Pair, "time.duration=20", $"model={{states={states}, inputs=['a', 'b', 'c'], positions=['x', 'y', 'z']}}",
            $"followers={{drift={drift}, input_matrix={inputMatrix}, initial=[0, 0, '2*(-1)^i'{rest}], offset=[0, 0, '-2*(-1)^i'{rest}]}}",
            $"controller={{kind='linear', gain={gain}}}"));
    }

    [Fact]
    public void TrucksWhoseInputActsThroughALagKeepTheirDistanceAtSpeed()
    {
        RunResult result = Simulator.Run(Load(
            "../machines/trucks", "time.duration=60", "safety={distance=20, range=200}",
            "maneuver=[{start=20, duration=15, offset=['-10*i']}]"));
        Assert.InRange(result.MinSeparation.Distance, 20, 24);
    }

    [Fact]
    public void TheExampleKeepsClearOfWhatItsAttackerAimsAt()
    {
        Formation gap = ScenarioSource.FromExample("gap").Load().Formation;
        Assert.DoesNotContain(DesignCheck.Run(gap), finding => finding.Verdict == Verdict.Warning);
        AssertSafe(gap);
    }

    [Theory]
    [InlineData("controller.kind='irl'")]
    [InlineData("controller.kind='riccati'", "noise.measurement=0.01")]
    [InlineData("controller.kind='paper'", "followers.nominal_input_matrix=[[0, 0], [0, 0], [2, 0], [0, 2]]")]
    [InlineData("controller={kind='linear', gain=[[1, 0, 1.5, 0], [0, 1, 0, 1.5]]}", "defense.compensate=true")]
    public void WhereNothingIsNearTheTrajectoryIsExactlyTheSame(params string[] changes)
    {
        static List<double> Trajectory(Formation formation)
        {
            List<double> states = [];
            Simulator.Run(formation, now => states.AddRange(now.Followers.SelectMany(follower => follower.State.ToArray())));
            return states;
        }

        Formation guarded = Load(
            "crossing",
            [
                "time.duration=6", "followers.count=3", "obstacle=[{center=[0, 0], radius=1}]", .. changes,
                "followers.initial=['40*cos(angle)', '40*sin(angle)', 0, 0]", "followers.offset=['28*cos(angle)', '28*sin(angle)', 0, 0]",
            ]);
        Assert.Equal(Trajectory(guarded with { Controller = guarded.Controller with { Safety = new() } }), Trajectory(guarded));
    }

    [Fact]
    public void AStartOutOfEachOthersSightIsWarnedOfAndItsCollisionReported()
    {
        Formation blind = Load("crossing", Pair, "safety.range=2", "safety.cautious=false", "time.duration=12");
        Assert.Equal(Verdict.Warning, DesignCheck.Run(blind).Single(finding => finding.Key == "range").Verdict);
        RunResult result = Simulator.Run(blind);
        Assert.Equal((RunStatus.Collided, null), (result.Status, result.SettlingTime));
        Assert.All(result.Agents, agent => Assert.NotNull(agent.NoSafeCommandTime));
    }

    [Theory]
    [InlineData("separation", "slots of followers", "maneuver=[{start=3, duration=2, offset=['6*cos(angle)', '6*sin(angle)']}]")]
    [InlineData("separation", "At the start", "followers.initial=['0.5*i', 0, 0, 0]")]
    [InlineData("obstacles", "inside obstacle 1", "obstacle=[{center=[15, 0], radius=1}]", "leader.waypoints=[[0, 0, 0], [25, 20, 0]]")]
    [InlineData("obstacles", "starts 0.5 from the leader", "leader={body=true, initial=[6.5, 0, 0, 0]}")]
    [InlineData("holding", "of the limit", "leader.waypoints=[[0, 0, 0], [2, 20, 0]]")]
    public void CheckWarnsOfAMissionThatCannotBeFlown(string check, string words, params string[] changes)
    {
        Finding finding = DesignCheck.Run(Load("crossing", changes)).Single(one => one.Key == check);
        Assert.Equal(Verdict.Warning, finding.Verdict);
        Assert.Contains(words, finding.Message);
    }

    private static Formation Load(string name, params string[] changes) =>
        ScenarioSource.FromFile(Path.Join(AppContext.BaseDirectory, "benchmark", "safety", $"{name}.toml")).With(changes).Load().Formation;

    private static void AssertSafe(Formation formation)
    {
        RunResult result = Simulator.Run(formation);
        double least = Math.Min(result.MinSeparation?.Distance ?? double.MaxValue, result.MinClearance?.Distance ?? double.MaxValue);
        Assert.InRange(least / formation.Controller.Safety.Distance!.Value, 1, 2);
        Assert.Equal(RunStatus.Settled, result.Status);
        Assert.Contains(result.Agents, agent => agent.Interventions > 0);
    }
}
