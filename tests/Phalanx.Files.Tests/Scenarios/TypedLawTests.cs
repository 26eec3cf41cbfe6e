using Phalanx.Analysis;
using Phalanx.Analysis.Checks;
using Phalanx.Control;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Files.Tests.Scenarios;

public class TypedLawTests
{
    private const string Cart = """
        format = 1
        time = { duration = 10, step = 0.001 }
        model = { states = ["x", "v"], inputs = ["u"], positions = ["x"] }
        parameters = { drag = 0.3, mass = 2, size = 1, wave = "size*sin(t)", k = 4, twice = "2*drag", fast = "v^2" }
        attack = [{ start = 100, signal = ["wave"] }]
        [followers]
        drift = ["v", "-drag*v"]
        input_matrix = [[0], ["1/mass"]]
        input_limit = 10
        initial = [1, 0]
        [controller]
        law = ["-k*chi_x - k*chi_v"]
        """;

    private const string Integrator = """
        format = 1
        time = { duration = 6, step = 0.0005 }
        model = { states = ["x"], inputs = ["u"] }
        followers = { drift = [2], input_matrix = [[1]], input_limit = 100 }
        """;

    [Theory]
    [InlineData("attack=[{kind='dropout', probability=0.6}, {start=8, signal=['sin(t)', 1]}]")]
    [InlineData("attack=[{kind='worst-case', bound=3, gamma=2}]")]
    [InlineData("actuator={lag=0.03, delay=0.01}", "noise.measurement=0.01", "sensor={missing=0.02, outliers=0.01, outlier_size=1}")]
    [InlineData("safety.distance=4", "time.duration=3", "followers.offset=[[10,6,0,0],[10,-6,0,0],[-10,6,0,0],[-10,-6,0,0]]")]
    public void TheLinearLawTypedOutCostsWhatItCostsBuiltIn(params string[] changes)
    {
        RunResult Run(params string[] controller) =>
            Simulator.Run(ScenarioSource.FromExample("paper").With([.. changes, .. controller]).Load().Formation);
        RunResult built = Run("controller={kind='linear', gain=[[3, 0, 2, 0], [0, 3, 0, 2]]}");
        RunResult typed = Run("controller.law=['-40*tanh((3*chi_px + 2*chi_vx)/40)', '-40*tanh((3*chi_py + 2*chi_vy)/40)']");
        Assert.Equal(1, typed.Cost / built.Cost, 1e-6);
        Assert.Equal(built.Agents.Select(agent => agent.Interventions), typed.Agents.Select(agent => agent.Interventions));
        Assert.Equal(changes[0].StartsWith("safety", StringComparison.Ordinal), typed.Agents.Any(agent => agent.Interventions > 0));
    }

    [Fact]
    public void APiLawRemovesAConstantLoadAsItsClosedFormSays()
    {
        // ẍ + 3ẋ + 2x = 0 from x = 0 and ẋ = 2.
        Formation formation = Load(Integrator, "controller={law='-3*chi_x - 2*z', memory={z=[0, 'chi_x']}}");
        Simulator.Run(formation, now => Assert.Equal(2 * (Math.Exp(-now.Time) - Math.Exp(-2 * now.Time)), now.Followers[0].State[0], 1e-3));
    }

    [Fact]
    public void ACommandIsCutAndTheMemorySeesWhatIsLeft()
    {
        // z follows x exactly if it starts there and is told the command that acted.
        string law = "controller={law='if(t < 3, -1000, 1e6*(x - z))', memory={z=['x', 'u + 2']}}";
        Formation formation = Load(Integrator, "followers.initial=[7]", "followers.input_range=[-5, 1]", "time.duration=3.001", law);
        Simulator.Run(formation, now => Assert.Equal(now.Time < 3 ? -5 : 0, now.Followers[0].Command[0], 1e-4));
    }

    [Fact]
    public void AntiWindupSparesTheExampleMostOfItsOvershoot()
    {
        double Overshoot(string bleed)
        {
            double most = 0;
            Simulator.Run(
                ScenarioSource.FromExample("pid").With(bleed).Load().Formation, now => most = Math.Max(most, now.Followers[0].Chi[0]));
            return most;
        }

        Assert.InRange(Overshoot("parameters.bleed=1"), 0, Overshoot("parameters.bleed=0") / 4);
    }

    [Theory]
    [InlineData("pid")]
    [InlineData("sliding-mode")]
    [InlineData("adaptive-consensus")]
    public void TheTextbookLawsSettleAndNoTheoremSpeaksForThem(string example)
    {
        Scenario scenario = ScenarioSource.FromExample(example).Load();
        Certifier certifier = new();
        RunResult result = Simulator.Run(scenario.Formation, certifier.Observe);
        Certification claims = certifier.Certify(result);
        Assert.Equal((RunStatus.Settled, false, false), (result.Status, result.IsOutOfPlace, scenario.IsInformed));
        Assert.All(
            claims.Team.Concat(claims.Followers.SelectMany(each => each)).Where(claim => claim.Key != "formation_error"),
            claim => Assert.Equal(Standing.NotCertified, claim.Standing));
        Assert.Equal(result.Cost, Simulator.Run(Load(scenario.FilledIn())).Cost);
    }

    [Theory]
    [InlineData("law = ['-k*chi_y']", "12:12: unknown name 'chi_y'. Did you mean 'chi_")]
    [InlineData("law = [1, 2]", "12:7: controller.law has 2 entries. Give 1, one per input (u)")]
    [InlineData("law = ['1 + u']", "12:13: controller.law cannot use 'u', which depends on the command")]
    [InlineData("law = ['-attack_u']", "12:10: controller.law cannot use 'attack_u', which is hidden")]
    [InlineData("law = ['-error_x']", "12:10: controller.law cannot use 'error_x', which is hidden")]
    [InlineData("law = ['-wave']", "12:10: controller.law cannot use 'wave', which is hidden from controllers: wave is part of an attack")]
    [InlineData("law = ['z']\nmemory.z = [0, 'wave']", "13:17: controller.memory.z cannot use 'wave'")]
    [InlineData("law = ['z']\nmemory.z = [0]", "13:12: controller.memory needs [initial value, rate] for 'z'")]
    [InlineData("law = ['z']\nmemory.z = 3", "13:12: controller.memory has 'z', which must be [initial value, rate]")]
    [InlineData("law = ['z']\nmemory.z = ['z', 1]", "13:14: controller.memory.z cannot use 'z', which has no value yet")]
    [InlineData("law = [1]\nmemory.k = [0, 1]", "'k' cannot name a memory. It already names a parameter")]
    [InlineData("kind = 'custom'", "controller.law is needed by the custom controller")]
    public void ABadLawIsRefusedWithItsPlace(string controller, string message) => Assert.Contains(
        message, Assert.Single(Assert.Throws<InputException>(() =>
            Load(Cart[..Cart.IndexOf("law =", StringComparison.Ordinal)] + controller)).Errors).ToString());

    [Theory]
    [InlineData("controller.law=['-v']", "v is not in model.measured")]
    [InlineData("controller.law=['-fast']", "v is not in model.measured")]
    [InlineData("followers.drift=['v', 'chi_x']", "only controller.law, controller.memory and controller.trigger see")]
    public void NothingCrossesTheWallEitherWay(string change, string message) => Assert.Contains(
        message,
        Assert.Throws<InputException>(() => Load(Cart, "model.measured=['x']", "followers.nominal_drift=['v', 0]", change)).Message);

    [Theory]
    [InlineData(false, "controller.law=['-k*mass*chi_x']")]
    [InlineData(true, "controller.law=['drag*v']")]
    [InlineData(true, "controller.law=['twice*v']")]
    [InlineData(true, "controller.law=['-size*sin(t)']")]
    [InlineData(true, "controller.memory.z=['drag', 0]")]
    [InlineData(true, "controller.law=['-k*mass*chi_x']", "followers.nominal_input_matrix=[[0], [1]]")]
    [InlineData(false, "controller.law=['drag*v']", "controller.kind=irl")]
    [InlineData(true, "controller={kind='linear', gain='informed'}")]
    [InlineData(false, "controller={kind='riccati', gain='informed'}")]
    public void AControllerThatIsGivenSomeOfTheTruthIsMarked(bool isInformed, params string[] changes) =>
        Assert.Equal(isInformed, ScenarioSource.FromText(Cart).With(changes).Load().IsInformed);

    [Fact]
    public void ALawThatGivesNaNFailsTheRunWithTheTimeAndTheFollower()
    {
        RunResult result = Simulator.Run(Load(Cart, "followers.count=3", "controller.law=['sqrt(1.9995 + 10*(i != 2) - t)']"));
        Assert.Equal((RunStatus.Diverged, 2, 2.0), (result.Status, result.Failure.Agent, result.Failure.Time));
        Assert.Equal("Follower 2 diverged at t = 2: its control law gave NaN for input 1.", result.Failure.Message);
    }

    [Theory]
    [InlineData("-chi_x", Verdict.Passed)]
    [InlineData("-chi_x/chi_v", Verdict.Warning)]
    public void TheCheckTriesTheLawAndJudgesNoLoop(string law, Verdict verdict)
    {
        Dictionary<string, Verdict> findings =
            DesignCheck.Run(Load(Cart, $"controller.law={law}")).ToDictionary(each => each.Key, each => each.Verdict);
        Assert.Equal((verdict, Verdict.Skipped), (findings["law"], findings["network"]));
    }

    [Fact]
    public void TheInformedGainIsEachFollowersOwnRiccatiGain()
    {
        // For ẍ = bu with Q = R = 1, K = [1, √(1 + 2/b)]. The second follower's links weigh 2, which doubles its b.
        Formation formation = Load(
            Cart, "followers.count=2", "graph.pinning=[1, 2]", "parameters.drag=0", "controller={kind='linear', gain='informed'}");
        IReadOnlyList<ControllerReport> agents = Simulator.Run(formation with { Duration = 0.01 }).Agents;
        Assert.Equal([1, Math.Sqrt(5), 1, Math.Sqrt(3)], agents.SelectMany(agent => agent.Gain[0]), (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void TheInformedGainOfAGameIsThePublishedOne() => Assert.Equal(
        [-0.1661, -0.1804, 0.4371],
        ScenarioSource.FromExample("f16-game").With("controller.gain=informed").Load().Formation.Followers[0].Gain[0],
        (a, b) => Math.Abs(a - b) < 1e-4);

    [Fact]
    public void NoInformedGainIsClaimedForAPlantThatHasNone() => Assert.Contains(
        "controller.gain cannot be informed: no gain stabilises follower 1",
        Assert.Throws<InputException>(() => Load(Cart, "followers.drift=['x', 0]", "controller={kind='linear', gain='informed'}")).Message);

    private static Formation Load(string text, params string[] changes) => ScenarioSource.FromText(text).With(changes).Load().Formation;
}
