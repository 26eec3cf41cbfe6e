using System.Globalization;
using System.Text.Json.Nodes;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;
using Phalanx.Stages.Supervision;

namespace Phalanx.Cli.Tests;

public sealed class RunCommandTests : IDisposable
{
    private static readonly string[] Short = ["--set", "time.duration=2", "--set", "attack.start=1"];

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void WithoutAControllerThePapersPlantEndsWhereItShould()
    {
        Run("out", "--set", "controller.kind=none", "--no-report");

        string[] lines = File.ReadAllLines(_folder["out/trajectory.csv"]);
        Assert.StartsWith("t,agent,px,py,vx,vy,ux,uy,chi_px,chi_py,chi_vx,chi_vy,attack_ux,attack_uy,", lines[0]);
        Assert.Equal(1 + (2501 * 5), lines.Length);
        Assert.Equal([25, 0, 3.438024, -7.581459, 1.381227, -0.185673], Cells(lines[^5])[..6], (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.Equal([25, 1, 5.195338, -7.340010, 0.599158, -0.453124], Cells(lines[^4])[..6], (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.Equal(52.8208, Math.Sqrt(lines[2..6].SelectMany(line => Cells(line)[8..12]).Sum(chi => chi * chi)), 5e-5);
        Assert.Equal((0.32 * Math.Sin(0.83 * 25)) + (0.15 * Math.Cos((1.64 * 25) + 0.45)), Cells(lines[^4])[12], 1e-12);
        Assert.Equal("unsettled", (string)Summary("out")["status"]);
    }

    [Fact]
    public void ASlowModeThatTheCostIgnoresIsNotBlamedOnR()
    {
        // The input acts on y too, but only x costs anything, so y keeps its own time constant of 50 s.
        string slow = _folder.Write("slow.toml", """
            format = 1
            time = { duration = 5, step = 0.01 }
            model = { states = ["x", "y"], inputs = ["u"] }
            followers = { drift = ["-x", "-y/50"], input_matrix = [[1], [0.1]], input_limit = 1e3, initial = [1, 5] }
            controller = { kind = "riccati" }
            cost = { Q = [1, 0] }
            """);
        string Said(params string[] more) => Invocation.Succeeds(["run", slow, "--no-report", "--out", _folder["out"], .. more]).Out;

        Assert.Matches(@"time constant of (49\.\d|50(\.\d)?) s", Said());
        Assert.Contains("cost.Q gives y no weight", Said());
        Assert.DoesNotContain("A lower cost.R", Said());
        Assert.DoesNotMatch("Why|Hint", Said("--set", "time.duration=150"));
    }

    [Fact]
    public void LearningFromTheModelAloneIsPrintedOnlyIfTheRunFellShort()
    {
        string[] unmeasured = ["--no-report", "--set", "attack=[]", "--set", "time.duration=6", "--set", "learning.window=10"];
        Assert.DoesNotContain(LearningNotes.ModelAlone, Run("out", unmeasured).Out);
        Assert.Contains(LearningNotes.ModelAlone, Summary("out")["agents"][0]["notes"].AsArray().GetValues<string>());
        Assert.Contains(LearningNotes.ModelAlone, Run("out", [.. unmeasured, "--set", "metrics.settling_radius=1e-9"]).Out);
    }

    [Fact]
    public void ARunThatFallsShortSaysWhatToTry()
    {
        string[] brief = [.. Short, "--no-report"];
        Assert.Contains("Raise time.duration", Run("out", brief).Out);
        string[] gentle = ["--set", "controller.kind=riccati", "--set", "cost.R=100", "--set", "cost.gamma=inf"];
        Assert.Contains("A lower cost.R", Run("out", [.. brief, .. gentle, "--set", "followers.input_limit=400"]).Out);
        Assert.DoesNotMatch("Why|Hint", Run("out", [.. brief, "--set", "metrics.settling_radius=1000"]).Out);

        Run("out", "--set", "attack=[]", "--set", "time.duration=6", "--no-report");
        string end = FormattableString.Invariant($"time.duration={(double)Summary("out")["settling_time"] + 0.05:F2}");
        Assert.Contains("only in the last 5%", Run("out", "--set", "attack=[]", "--set", end, "--no-report").Out);
    }

    [Fact]
    public void ThePrintedLawEndsWithTheWeightsInItsHeader()
    {
        Invocation.Succeeds("new", _folder["literal.toml"], "--from", "paper-literal");
        Run("out", _folder["literal.toml"], "--no-report");

        double[] weights = [.. Summary("out")["agents"][0]["weights"].AsArray().GetValues<double>()];
        Assert.Equal([54.39, 49.35, 48.15, 47.80, 49.15, 55.12], weights, (a, b) => Math.Abs(a - b) < 0.5);
        string[] lines = File.ReadAllLines(_folder["out/weights.csv"]);
        Assert.Equal("t,agent,w1,w2,w3,w4,w5,w6", lines[0]);
        Assert.Equal([25, 1, .. weights], Cells(lines[^4]));
    }

    [Fact]
    public void ThePapersExampleSettlesAndItsSavedControllersDoSoFromElsewhere()
    {
        string text = Run("learned", "--set", "time.duration=9", "--no-report").Out;
        Assert.Matches(@"(?s)Status +settled at .*Policy updates +\d+ accepted.*Alarms +followers 1, 2, 3 and 4", text);
        Assert.Contains("(actuator ux, actuator uy; still on)", text);
        JsonNode alarm = Summary("learned")["agents"][0]["alarms"][0];
        Assert.Equal(("actuator", 0, 8.01, null), ((string)alarm["kind"], (int)alarm["channel"], (double)alarm["start"], alarm["end"]));

        string saved = _folder["learned/controller.json"];
        Run("frozen", "--controller", saved, "--set", "followers.initial_scale=2", "--set", "time.duration=6", "--no-report");
        Assert.Equal(("settled", true), ((string)Summary("frozen")["status"], (bool)Summary("frozen")["frozen"]));
        Assert.Equal(
            Summary("learned")["agents"][3]["weights"].ToJsonString(), Summary("frozen")["agents"][3]["weights"].ToJsonString());
    }

    [Fact]
    public void TheFilledInScenarioGivesTheSameFilesEvenInItsOwnFolder()
    {
        Run("learned", [.. Short, "--set", "noise.measurement=0.01"]);
        Run("frozen", [.. Short, "--controller", _folder["learned/controller.json"]]);
        foreach (string name in new[] { "learned", "frozen" })
        {
            var first = _folder.Contents(name);
            Run(name, _folder[$"{name}/scenario.toml"]);
            Assert.Equal(first, _folder.Contents(name));
        }
    }

    [Theory]
    [InlineData("de-DE")]
    [InlineData("tr-TR")]
    [InlineData("sv-SE")]
    public void TheLocaleChangesNoByte(string locale)
    {
        string[] sets =
            [.. Short, "--set", "CRITIC.BASIS=POLYNOMIAL", "--set", "followers.initial_scale=-0.5", "--set", "cost.gamma=inf"];
        (SortedDictionary<string, string> Files, string Text) In(CultureInfo culture) => Locale.Under(culture, () =>
        {
            string text = Run("out", sets).Out + Invocation.Of("run", "--set", "time.step=-0.5").Error;
            return (_folder.Contents("out"), text);
        });

        var foreign = new CultureInfo(locale);
        Assert.Equal("0,5", 0.5.ToString(foreign));
        var (expected, actual) = (In(CultureInfo.InvariantCulture), In(foreign));
        Assert.Equal(expected.Files, actual.Files);
        Assert.Equal(expected.Text, actual.Text);
    }

    [Fact]
    public void ARunThatBlowsUpNamesTheAgentAndTheTimeAndKeepsItsOutput()
    {
        // px' = px² from px = 6 escapes at t = 1/6.
        Invocation run = Invocation.Of(
            "run", "--out", _folder["out"], "--set", "controller.kind=none", "--set", "follower=[{id=2, drift=['px^2', 0, 0, 0]}]");

        Assert.Equal(1, run.ExitCode);
        Assert.Matches(@"^Follower 2 diverged at t = 0\.1[6-9]", run.Error);
        JsonNode summary = Summary("out");
        Assert.Equal(("diverged", 2), ((string)summary["status"], (int)summary["failure"]["agent"]));
        Assert.Equal(
            (double)summary["failure"]["time"] - 0.01, Cells(File.ReadLines(_folder["out/trajectory.csv"]).Last())[0], 1e-9);
    }

    [Fact]
    public void AnInterruptedRunLeavesTheEarlierResultsWhole()
    {
        Run("out", Short);
        var before = _folder.Contents();
        string[] endless = ["--set", "time.duration=1e4", "--set", "time.substeps=50"];
        string staged = _folder[$"out/{OutputFolder.StagingName}/new/trajectory.csv"];
        Invocation.Interrupted(() => new FileInfo(staged) is { Exists: true, Length: > 0 }, ["run", "--out", _folder["out"], .. endless]);

        Assert.Equal(before, _folder.Contents());
    }

    [Fact]
    public void TheUsersOwnScenarioIsNotOverwrittenByTheFilledInOne()
    {
        string scenario = _folder.Write("scenario.toml", Examples.Text("starter"));
        Invocation.Refused("not written by Phalanx", "run", scenario, "--out", _folder.Path);
        Assert.Equal(Examples.Text("starter"), Assert.Single(_folder.Contents()).Value);
    }

    [Theory]
    [InlineData("count = 4", "count = 1000000000", "followers.count must be a whole number from 1 to 100,000")]
    [InlineData("step = 0.01", "step = 0", "time.step must be a positive number")]
    [InlineData("duration = 25", "duration = nan", "time.duration must be a positive number")]
    [InlineData("0.7*(i-1)", "NESTED", "limit")]
    [InlineData("format = 1", "format = 1\nextends = 'other.toml'", "extend each other")]
    [InlineData("pinning = [1.4, 0, 0, 1.2]", "pinning = [0, 0, 0, 0]", "out of the leader's reach")]
    public void BadInputExitsWithTwoAndWritesNothing(string right, string wrong, string message)
    {
        wrong = wrong.Replace("NESTED", new string('(', 100_000) + "1" + new string(')', 100_000));
        _folder.Write("other.toml", "format = 1\nextends = 'bad.toml'");
        Invocation run =
            Invocation.Of("run", _folder.Write("bad.toml", Examples.Text("paper").Replace(right, wrong)), "--out", _folder["out"]);

        Assert.Equal((2, ""), (run.ExitCode, run.Out));
        Assert.Matches(@"^.*\.toml:\d+:\d+: .*" + message + @".*\s*$", run.Error);
        Assert.False(Directory.Exists(_folder["out"]));
    }

    private static double[] Cells(string line) =>
        [.. line.Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))];

    private Invocation Run(string name, params string[] arguments) =>
        Invocation.Succeeds(["run", .. arguments, "--out", _folder[name]]);

    private JsonNode Summary(string name) => _folder.Json($"{name}/summary.json");
}
