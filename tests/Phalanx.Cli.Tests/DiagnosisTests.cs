using System.Net;
using System.Text.Json.Nodes;
using Phalanx.App;

namespace Phalanx.Cli.Tests;

public sealed class DiagnosisTests : IDisposable
{
    private const string Carts = """
        format = 1
        time = { duration = 20, step = 0.01 }
        model = { states = ["x", "v"], inputs = ["u"], positions = ["x"] }
        leader = { drift = ["v", 0], initial = [0, 1] }
        metrics = { settling_radius = 0.05 }
        [followers]
        count = 2
        drift = ["v", "-0.2*v"]
        input_matrix = [[0], [1]]
        input_limit = 5
        offset = ["-2*i", 0]
        initial = ["-3*i", 0]
        """;

    // Holding against gravity takes an input, and g varies with v: about that input the loop is unstable.
    private const string Lift = """
        format = 1
        time = { duration = 30, step = 0.01 }
        model = { states = ["x", "v"], inputs = ["u"] }
        controller = { kind = "linear", gain = [[20, 2]] }
        metrics = { settling_radius = 0.02 }
        followers = { drift = ["v", "-9.81"], input_matrix = [[0], ["1 + 0.5*tanh(v)"]], input_limit = 100, initial = [0.001, 0] }
        """;

    private readonly TemporaryFolder _folder = new();

    private JsonNode Summary => _folder.Json("out/summary.json");

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("network", "controller.gain", "controller.gain=[[4, -1]]", "controller.kind=linear")]
    [InlineData("network", "defense.compensate", "controller.gain=[[1, 2]]", "controller.kind=linear")]
    [InlineData("step", "time.step", "controller.gain=[[400, 300]]", "controller.kind=linear", "followers.input_limit=1e4")]
    [InlineData("holding", "followers.input_limit", "followers.drift=['v', '-8']")]
    [InlineData("attack", "followers.input_limit", "attack=[{start=5, signal=[7]}]")]
    [InlineData("uncancelled", "defense.compensate", "attack=[{start=5, signal=['sin(t)']}]", "defense.compensate=false")]
    [InlineData("too-short", "time.duration", "time.duration=4")]
    [InlineData("noise", "metrics.settling_radius", "noise.measurement=0.05", "metrics.settling_radius=0.003")]
    public void FollowingTheAdviceMendsTheRun(string cause, string key, params string[] fault)
    {
        JsonNode diagnosis = Diagnosed(Carts, fault);
        Assert.Equal(cause, (string)diagnosis["cause"]);
        Assert.Contains(key, (string)diagnosis["try"]);

        AssertSettles(Carts, [.. fault, .. diagnosis["settings"].AsArray().GetValues<string>()]);
    }

    [Fact]
    public void AnAttackThatItsScheduleHasEndedIsNotBlamed()
    {
        string[] fault = ["followers.drift=['v', 'sin(t)']", "attack=[{signal=[1], when='t < 2'}]", "defense.compensate=false"];
        Assert.NotEqual("uncancelled", (string)Diagnosed(Carts, fault)["cause"]);
    }

    [Fact]
    public void AFollowerThatTheGraphLeavesOutIsNamed()
    {
        const string Weaving = "leader.drift=['v', 'sin(t/2)']";
        JsonNode diagnosis = Diagnosed(Carts, Weaving, "graph={edges=[[0, 1], [1, 2, 't < 1']]}");
        Assert.Contains("leave out follower 2", (string)diagnosis["why"]);
        Assert.Contains("in [graph] come up again", (string)diagnosis["try"]);

        AssertSettles(Carts, [Weaving, "graph={edges=[[0, 1], [1, 2, '(t < 1) + (t > 5)']]}"]);
    }

    [Fact]
    public void ABlockedFollowerIsFreedByMovingItsSlot()
    {
        string[] fault =
        [
            "leader.initial=[0, 0]", "safety.distance=0.5", "obstacle=[{center=[-1], radius=0.2}]", "followers.count=1",
            "followers.offset=[1, 0]", "followers.nominal_drift=['v', 0]",
        ];
        JsonNode diagnosis = Diagnosed(Carts, fault);
        Assert.Equal("Follower 1 is blocked by obstacle 1.", (string)diagnosis["why"]);
        Assert.Contains("followers.offset", (string)diagnosis["try"]);

        AssertSettles(Carts, [.. fault, "followers.offset=[-2.5, 0]"]);
    }

    [Fact]
    public void AnUnstableGainIsNamedFirstEverywhereAndNothingIsProven()
    {
        string said = Invocation.Succeeds("run", _folder.Write("lift.toml", Lift), "--out", _folder["out"]).Out;
        string page = WebUtility.HtmlDecode(File.ReadAllText(_folder["out/report.html"]));
        JsonNode diagnosis = Summary["diagnosis"];
        (string why, string advice) = ((string)diagnosis["why"], (string)diagnosis["try"]);

        Assert.StartsWith("Change controller.gain", advice);
        Assert.Equal([$"  {"Why",-16}{why}", $"  {"Try",-16}{advice}"], said.ReplaceLineEndings("\n").Split('\n')[4..6]);
        Assert.Contains($"Why: {why}", page);
        Assert.Contains($"Try: {advice}", page);
        Assert.All([said, page, Summary.ToJsonString()], text => Assert.DoesNotContain("proven", text, StringComparison.OrdinalIgnoreCase));
        AssertSettles(Lift, [.. diagnosis["settings"].AsArray().GetValues<string>()]);
    }

    [Theory]
    [InlineData("attack.signal of attack 2", "attack=[{signal=[0.1]}, {signal=['sqrt(1 - t)']}]")]
    [InlineData("attack.signal of attack 1", "attack=[{kind='sensor', signal=['sqrt(1 - t)', 0]}]")]
    [InlineData("followers.offset", "followers.offset=['sqrt(1 - t)', 0]")]
    [InlineData("followers.input_matrix", "followers.input_matrix=[[0], ['1 + sqrt(2 - x)']]")]
    [InlineData("followers.nominal_input_matrix", "followers.nominal_input_matrix=[[0], ['1 + sqrt(1 - t)']]")]
    [InlineData("followers.drift", "followers.drift=['v', 'sqrt(3 - x)/10']")]
    public void AValueThatIsNoNumberIsBlamedOnItsKey(string key, string fault) =>
        Assert.Contains($"{key} is undefined", (string)Diagnosed(Carts, fault)["why"]);

    [Fact]
    public void ACostThatIsNoNumberIsBlamedThoughTheRunSettles() => Assert.Contains(
        "cost.state_cost is undefined at t = 0",
        Run(Carts, "cost.state_cost='x^2*sqrt(4 - x^2) + v^2'", "followers.initial=[3, 0]", "controller={kind='linear', gain=[[9, 6]]}")
            .Out);

    [Fact]
    public void AFileTooLargeIsTheDisksFault() => Assert.Equal(
        MishapKind.Disk,
        Mishap.Of(new ArgumentOutOfRangeException("value", "Specified file length was too large for the file system."), default).Kind);

    [Theory]
    [InlineData("controller.gain=[[3,3]],[[12,12]]", "8", "Best: controller.gain=[[3,3]]", "every other setting is beyond chance")]
    [InlineData("followers.initial=['uniform(-1,1)',0],['-uniform(-1,1)',0]", "8", "Best: followers.initial=", "is within chance")]
    [InlineData("controller.gain=[[3,3]],[[12,12]]", "1", "Best: controller.gain=[[3,3]]", "One seed cannot tell")]
    [InlineData("controller.gain=[[0,0]],[[-1,0]]", "2", "No setting is best", "")]
    public void ASweepNamesItsBestSettingAndWhetherThatIsChance(string vary, string seeds, string best, string chance)
    {
        string said = Invocation.Succeeds(
            "sweep", _folder.Write("carts.toml", Carts), "--set", "controller={kind='linear', gain=[[3,3]]}",
            "--set", "noise.measurement=0.02", "--set", "metrics.settling_radius=0.3", "--vary", vary, "--seeds", seeds,
            "--out", _folder["out"]).Out;

        Assert.Contains(best, said);
        Assert.Contains(chance, said);
        Assert.Contains(best, WebUtility.HtmlDecode(File.ReadAllText(_folder["out/report.html"])));
    }

    private Invocation Run(string scenario, params string[] settings)
    {
        IEnumerable<string> sets = settings.SelectMany(one => new[] { "--set", one });
        return Invocation.Of(["run", _folder.Write("case.toml", scenario), "--no-report", "--out", _folder["out"], .. sets]);
    }

    private JsonNode Diagnosed(string scenario, params string[] settings)
    {
        Invocation run = Run(scenario, settings);
        Assert.True(run.ExitCode < 2, run.Error);
        Assert.NotEqual("settled", (string)Summary["status"]);
        return Summary["diagnosis"];
    }

    private void AssertSettles(string scenario, string[] settings)
    {
        Invocation run = Run(scenario, settings);
        Assert.True(run.ExitCode == 0 && (string)Summary["status"] == "settled", run.Out + run.Error);
        Assert.Null(Summary["diagnosis"]);
    }
}
