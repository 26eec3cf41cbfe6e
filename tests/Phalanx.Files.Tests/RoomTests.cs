using Phalanx.Analysis;
using Phalanx.Analysis.Checks;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Tests.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Files.Tests;

/// <summary>Walls, speed limits and rate limits; and followers that are blocked.</summary>
public class RoomTests
{
    private const string Arena = "safety.bounds={x=[-1.6,1.6],y=[-1,1]}";
    private const string Vehicle = """
        format = 1
        time = { duration = 20, step = 0.02 }
        model = { states = ["x", "y", "vx", "vy"], inputs = ["a", "b"], positions = ["x", "y"] }
        metrics = { tolerance = 0.2 }
        [followers]
        drift = ["vx", "vy", "-0.1*vx", "-0.1*vy"]
        input_matrix = [[0, 0], [0, 0], [1, 0], [0, 1]]
        input_limit = 3
        initial = [0, 0, 0, 0]
        """;

    [Fact]
    public void RobotsSwapWithinTheWalls() => Seeds.AssertShare(4, of: 5, seed =>
    {
        double farthest = 0;
        RunResult result = Simulator.Run(
            Case.Load("arena-swap", Arena, "time.duration=60", $"seed={seed}"),
            now => farthest = Math.Max(farthest, now.Followers.Max(one => Math.Abs(one.State[1]))));
        Assert.Equal(RunStatus.Settled, result.Status);
        Assert.InRange(farthest, 0.8, 1);
    });

    [Theory]
    [InlineData]
    [InlineData("noise.measurement=0.002", "actuator.delay=0.06")]
    [InlineData("followers.input_rate=6")]
    public void WallsAndSpeedLimitsNeedNoDistanceAndNameWhomTheyBlock(params string[] changes) => Seeds.AssertShare(3, of: 3, seed =>
    {
        double fastest = 0, farthest = 0;
        Formation formation =
            Lone([.. changes, $"seed={seed}", "followers.offset=[8, 3, 0, 0]", "safety={speed=0.8, bounds={x=[-inf, 5]}}"]);
        RunResult result = Simulator.Run(formation, now =>
        {
            fastest = Math.Max(fastest, double.Hypot(now.Followers[0].State[2], now.Followers[0].State[3]));
            farthest = Math.Max(farthest, now.Followers[0].State[0]);
        });
        Assert.Equal(RunStatus.Unsettled, result.Status);
        Assert.InRange(fastest, 0.6, 0.8);
        Assert.Equal(fastest, result.PeakSpeed.Value, 1e-9);
        Assert.InRange(farthest, 4.7, 5);
        Assert.Contains("Follower 1 is blocked by the bounds, which its slot is outside.", result.Notes);
    });

    [Fact]
    public void AStateThatIsNoPositionKeepsItsBoundToo()
    {
        double most = 0;
        RunResult result = Simulator.Run(
            Lone("followers.offset=[4, 0, 0, 0]", "safety.bounds={vx=[-0.5, 0.5]}"),
            now => most = Math.Max(most, now.Followers[0].State[2]));
        Assert.Equal(RunStatus.Settled, result.Status);
        Assert.InRange(most, 0.45, 0.5);
    }

    [Fact]
    public void ABreachBetweenTwoStepsIsFound()
    {
        // Thrown up at 1 against a pull of 2, it peaks at 0.25 after 0.5, and is at 0.24 at the steps on either side.
        RunResult result = Simulator.Run(Lone(
            "time={duration=0.8, step=0.2}", "controller.kind=none", "followers.drift=['vx', 'vy', -2, 0]",
            "followers.initial=[0, 0, 1, 0]", "followers.input_limit=1e-9", "safety.bounds={x=[-1, 0.245]}"));
        Assert.Equal(RunStatus.OutOfBounds, result.Status);
        Assert.Null(result.SettlingTime);
        Assert.Equal([0.25, 0.5], [result.Breach.Value, result.Breach.Time], (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void APassBetweenTwoStepsIsACollisionAndCheckWarnsOfIt()
    {
        Formation formation = Case.Load("between-steps", "time.duration=2");
        RunResult result = Simulator.Run(formation);
        Assert.Equal(RunStatus.Collided, result.Status);
        Assert.InRange(result.MinSeparation.Time, 0.5, 0.6);
        Assert.Contains("close in by 4", Warning(formation, "sampling"));
    }

    [Fact]
    public void CommandsKeepTheirRate()
    {
        double last = 0, most = 0;
        RunResult result = Simulator.Run(Lone("followers.offset=[4, 0, 0, 0]", "followers.input_rate=[5, inf]"), now =>
            (most, last) = (Math.Max(most, Math.Abs(now.Followers[0].Command[0] - last)), now.Followers[0].Command[0]));
        Assert.Equal(RunStatus.Settled, result.Status);
        Assert.Equal(5 * 0.02, most, 1e-12);
    }

    [Theory]
    [InlineData("runaway-pair")]
    [InlineData("endless-orbit")]
    public void NoFollowerLeavesForGood(string name) => Seeds.AssertShare(5, of: 5, seed =>
        Assert.Equal(RunStatus.Settled, Simulator.Run(Case.Load(name, "time.duration=90", $"seed={seed}")).Status));

    [Fact]
    public void WhereNoWayExistsTheFollowerStaysNearAndTheObstacleIsNamed()
    {
        RunResult result = Simulator.Run(Lone(
            "followers.offset=[10, 0, 0, 0]", "safety={distance=0.5, bounds={y=[-2, 2]}}", "obstacle=[{center=[5, 0], radius=2}]",
            "time.duration=60"));
        Assert.Equal(RunStatus.Unsettled, result.Status);
        Assert.InRange(result.PositionError.Value, 6, 25);
        Assert.Contains("Follower 1 is blocked by obstacle 1.", result.Notes);
    }

    [Fact]
    public void NoCertificateSpeaksForALoopThatWasOverruled()
    {
        Assert.Equal(Standing.NotCertified, NetworkCertificate.Of(Case.Load("held-off-slot")).Standing);
        Assert.Equal(Standing.Proven, NetworkCertificate.Of(Case.Load("held-off-slot", "obstacle=[]")).Standing);
    }

    [Fact]
    public void AnAgentThatIsNotToldTheStartsIsCautious()
    {
        ScenarioSource unknown = ScenarioSource.FromFile(Case.PathOf("far-swap")).With(["followers.initial=auto"]);
        Assert.True(unknown.LoadWithoutPlant().Formation.Controller.Safety.Cautious);
        Assert.False(unknown.Load().Formation.Controller.Safety.Cautious);
    }

    [Theory]
    [InlineData("bounds", "Follower 1 starts 1 outside", "safety.bounds={x=[1, 9]}", "followers.offset=[4, 0, 0, 0]")]
    [InlineData("bounds", "The slot of follower 1 is 1 outside", "safety.bounds={x=[-1, 3]}", "followers.offset=[4, 0, 0, 0]")]
    [InlineData("speed", "The leader moves at 2", "safety.speed=1", "leader={drift=['vx', 0, 0, 0], initial=[0, 0, 2, 0]}")]
    public void CheckNamesWhatCannotBeKept(string key, string words, params string[] changes) =>
        Assert.Contains(words, Warning(Lone(changes), key));

    [Theory]
    [InlineData("'z', which is not a state", "safety.bounds={z=[0, 1]}")]
    [InlineData("safety.bounds.x must be [low, high], with low below high", "safety.bounds={x=[1, 0]}")]
    [InlineData("safety.bounds.x must be [low, high]", "safety.bounds={x=[1]}")]
    [InlineData("safety.speed must be a positive number", "safety.speed=0")]
    [InlineData("must list one to three states for safety.speed", "safety.speed=1", "model.positions=[]")]
    [InlineData("followers.input_rate", "followers.input_rate=[1, 2, 3]")]
    public void BadSettingsAreNamed(string words, params string[] changes) =>
        Assert.Contains(words, Assert.Throws<InputException>(() => Lone(changes)).Message);

    [Fact]
    public void TheWheeledExampleParksAndSwaps() => Seeds.AssertShare(3, of: 3, seed =>
    {
        double parked = 0;
        RunResult result = Simulator.Run(
            ScenarioSource.FromExample("park-and-swap").With([$"seed={seed}"]).Load().Formation,
            now => parked = now.Time < 25 ? now.Followers.Max(one => double.Hypot(one.Chi[0], one.Chi[1])) : parked);
        Assert.InRange(parked, 0, 0.05);
        Assert.Equal(RunStatus.Settled, result.Status);
    });

    private static Formation Lone(params string[] changes) => Sample.Load(Vehicle, changes).Formation;

    private static string Warning(Formation formation, string key) =>
        DesignCheck.Run(formation).Single(finding => finding.Key == key && finding.Verdict == Verdict.Warning).Message;
}
