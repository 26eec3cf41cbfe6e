using System.Text.Json.Nodes;

namespace Phalanx.Cli.Tests;

/// <summary>A run that is out of place, or has only just settled, is called so wherever it is shown.</summary>
public sealed class VerdictTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    // Each needs χ = 0.2 against its load, so ‖χ‖ = 0.4, the last is 0.8 off, and neighbours are 2.2 apart.
    public VerdictTests() => _folder.Write("chain.toml", """
        format = 1
        time = { duration = 10, step = 0.01 }
        model = { states = ["x"], inputs = ["u"], positions = ["x"] }
        graph = { edges = [[0, 1], [1, 2], [2, 3], [3, 4]] }
        controller = { kind = "linear", gain = [[5]] }
        followers = { count = 4, drift = [-1], input_matrix = [[1]], input_limit = 1e6, offset = ["-2*i"] }
        """);

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void ARunThatIsOutOfPlaceSaysSo()
    {
        string text = Succeeds("run").Out;
        Assert.Matches("Status +out of place: followers are up to 0.8 from their slots", text);
        Assert.Matches(@"Separation +2 at the least \(followers \d and \d, at ", text);
        Assert.Contains("Followers are out of place", File.ReadAllText(_folder["out/report.html"]));
        JsonNode summary = _folder.Json("out/summary.json");
        Assert.Equal(("settled", true, 0), ((string)summary["status"], (bool)summary["out_of_place"], (int)summary["alarms"]));
        Assert.Equal(0.8, (double)summary["position_error"], 1e-6);
        Assert.Equal(2, (double)summary["min_separation"], 1e-9);
        string[] export = ["export", _folder["chain.toml"], "--controller", _folder["out/controller.json"], "--out", _folder["c"]];
        Assert.Contains("ends with a WARNING, out of place", Invocation.Succeeds(export).Out);
        Assert.Matches(@"Status +unsettled \(error above metrics.tolerance", Succeeds("run", "--set", "metrics.tolerance=0.5").Out);
    }

    [Fact]
    public void ADeadlineThatIsOutOfReachIsDeclaredWhereverTheRunIsShown()
    {
        string[] hurried =
        [
            "--set", "metrics.settling_radius=0.05",
            "--set", "controller={kind='irl', deadline=1}", "--set", "followers.input_limit=3", "--set", "followers.initial=['4 - 2*i']",
        ];
        string text = Succeeds("run", hurried).Out;
        Assert.Matches(@"Deadline +1 s, missed\s+Declared late +at 0.2\d* s, with an estimated earliest time of 1", text);
        Assert.Contains("It was declared out of reach at", File.ReadAllText(_folder["out/report.html"]));
        JsonNode summary = _folder.Json("out/summary.json");
        Assert.InRange((double)summary["late_declared_at"], 0, 0.5);
        Assert.InRange((double)summary["earliest_time"], (double)summary["settling_time"], 2);
    }

    [Fact]
    public void ASuspectIsNamedWhereverTheRunIsShown()
    {
        string[] lie =
        [
            "--set", "controller.relay=true", "--set", "defense.detect=true",
            "--set", "attack=[{kind='link', start=4, from=[2], part='state', signal=[1]}]",
        ];
        Assert.Matches("Suspect +follower 2, named by follower 3 from 4 s on", Succeeds("run", lie).Out);
        Assert.Contains("found false messages from follower 2", File.ReadAllText(_folder["out/report.html"]));
        JsonNode suspect = Assert.Single(_folder.Json("out/summary.json")["agents"][2]["suspects"].AsArray());
        Assert.Equal((2, 4.0), ((int)suspect["from"], (double)suspect["time"]));
    }

    [Fact]
    public void ASweepCountsNoLateEntryAndWarnsOfRunsOutOfPlace()
    {
        Succeeds("run", "--no-report", "--set", "followers.initial=['-3*i']");
        double settled = (double)_folder.Json("out/summary.json")["settling_time"];
        Directory.Delete(_folder["out"], recursive: true);
        string durations = FormattableString.Invariant($"time.duration={settled + 0.01},10");
        string text = Succeeds("sweep", "--set", "followers.initial=['-3*i']", "--vary", durations).Out;
        Assert.Contains("1 of 2 runs settled. 1 run settled only in the last 5%", text);
        Assert.Contains("Of those that settled, 1 left followers out of place", text);
        Assert.Matches(@",0,true,false,\d \d,[\d.]+,,,false,0.5,4,", File.ReadAllLines(_folder["out/runs.csv"])[2]);
    }

    [Fact]
    public void ARunThatBrokeTheDistanceIsNeverCalledSettled()
    {
        string[] touching = ["--set", "safety.distance=1", "--set", "followers.initial=['-0.5*i']"];
        Assert.Matches(@"Status +collided \(closer than safety.distance = 1\)", Succeeds("run", touching).Out);
        Assert.Contains("were 0.5 apart at 0", File.ReadAllText(_folder["out/report.html"]));
        JsonNode summary = _folder.Json("out/summary.json");
        Assert.Equal(("collided", true, null), ((string)summary["status"], (bool)summary["collided"], (double?)summary["settling_time"]));
    }

    [Fact]
    public void FollowersThatPassThroughEachOtherAreWarnedOfWithoutADistance()
    {
        string[] reversed = ["--set", "followers.initial=['2*i - 10']"];
        Assert.Matches(@"Status +near miss: followers \d and \d passed", Succeeds("run", reversed).Out);
        Assert.Contains("after a near miss", File.ReadAllText(_folder["out/report.html"]));
        Assert.Matches("WARNING +separation +Going straight", Invocation.Of(["check", _folder["chain.toml"], .. reversed]).Out);
        Succeeds("run", [.. reversed, "--set", "controller.deadline=0.1"]);
        string page = File.ReadAllText(_folder["out/report.html"]);
        Assert.Matches("(?s)Missed the deadline.*Nothing keeps the followers apart", page);
    }

    [Fact]
    public void ASweepGivesTheRatesOfCollisionAndArrivalWithTheirIntervals()
    {
        // Wilson's intervals for 1 of 2, and for 4 of 8.
        string text = Succeeds("sweep", "--set", "safety.distance=1", "--vary", "followers.initial=['-2*i'],['-0.5*i']").Out;
        Assert.Contains("1 run broke the safety distance", text);
        Assert.Contains("50% without collision (9.45% to 90.5%), 50% of 8 followers arrived (21.5% to 78.5%)", text);
        Assert.Contains("Run 2 had a collision", text);
    }

    [Theory]
    [InlineData(13, "run")]
    [InlineData(18, "settled_late")]
    [InlineData(25, "followers")]
    public void ASweepFromBeforeTheLastColumnsResumes(int columns, string last)
    {
        Succeeds("sweep", "--seeds", "2", "--no-report");
        string[] whole = File.ReadAllLines(_folder["out/runs.csv"]);
        string[] older = [.. whole[..2].Select(line => string.Join(',', line.Split(',')[..columns]))];
        Assert.EndsWith($",{last}", older[0]);
        File.WriteAllLines(_folder["out/runs.csv"], older);
        Invocation resumed = Invocation.Of("sweep", _folder["chain.toml"], "--out", _folder["out"], "--seeds", "2", "--no-report");
        Assert.Equal((0, "Resuming: 1 of 2 runs are done."), (resumed.ExitCode, resumed.Error.Trim()));
        string lacking = new(',', whole[0].Split(',').Length - columns);
        Assert.Equal([whole[0], older[1] + lacking, whole[2]], File.ReadAllLines(_folder["out/runs.csv"]));
    }

    private Invocation Succeeds(string command, params string[] options) =>
        Invocation.Succeeds([command, _folder["chain.toml"], "--out", _folder["out"], .. options]);
}
