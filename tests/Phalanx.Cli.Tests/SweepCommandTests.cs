using System.Text.Json.Nodes;

namespace Phalanx.Cli.Tests;

public sealed class SweepCommandTests : IDisposable
{
    private const string Scenario = """
        format = 1
        name = "=1+1, <b>decay</b>"
        seed = 7
        [time]
        duration = 3
        step = 0.02
        [model]
        states = ["x"]
        inputs = ["u"]
        [parameters]
        a = -1
        start = "uniform(1, 2)"
        [followers]
        drift = ["a*x"]
        input_matrix = [[1]]
        input_limit = 5
        initial = ["start"]
        [controller]
        kind = "none"
        gain = [[2]]
        """;

    private static readonly string[] Grid =
        ["--vary", "controller.kind=none,linear", "--vary", "parameters.a=-1,-0.1,40", "--seeds", "3"];
    private readonly TemporaryFolder _folder = new();
    private readonly string _scenario;

    public SweepCommandTests() => _scenario = _folder.Write("decay.toml", Scenario);

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void RowsFollowTheGridAndMatchTheClosedForm()
    {
        Sweep("out", Grid);
        Dictionary<string, string>[] rows = Rows("out");
        Assert.Equal(
            from kind in new[] { "none", "linear" }
            from a in new[] { "-1", "-0.1", "40" }
            from seed in new[] { "7", "8", "9" }
            select (kind, a, seed),
            rows.Select(row => (row["controller.kind"], row["parameters.a"], row["seed"])));
        Assert.Equal(3, rows.Select(row => row["initial_error"]).Distinct().Count());

        // Without control, x = x(0) exp(-t) enters the radius 0.5 at log(2 x(0)).
        Assert.All(
            rows[..3], row => Assert.InRange(row.Number("settling_time") - Math.Log(2 * row.Number("initial_error")), 0, 0.02));
        Assert.All(rows[3..6], row => Assert.Equal(("unsettled", ""), (row["status"], row["settling_time"])));
        Assert.All(rows[6..9], row => Assert.Equal(("diverged", ""), (row["status"], row["steady_error"])));
        Assert.Contains("Follower 1 diverged", rows[6]["message"]);
    }

    [Fact]
    public void TheReplayCommandGivesTheWorstRowAgain()
    {
        string output = Sweep("out", "--vary", "parameters.a=-1,-0.1", "--seeds", "3", "--set", "time.duration=2").Out;
        Dictionary<string, string> worst = Rows("out").MaxBy(row => row.Number("steady_error"))!;
        string command = output.Split('\n', StringSplitOptions.TrimEntries)
            .Single(line => line.StartsWith("phalanx run", StringComparison.Ordinal));

        string[] sets = command[command.IndexOf("--set", StringComparison.Ordinal)..].Split(' ');
        Invocation.Succeeds(["run", _scenario, .. sets, "--no-report", "--out", _folder["one"]]);

        JsonObject summary = _folder.Json("one/summary.json").AsObject();
        Assert.All(summary.Where(member => member.Value is JsonValue && member.Key != "name"), member =>
            Assert.Equal(member.Value!.ToString(), worst[member.Key], ignoreCase: true));
    }

    [Fact]
    public void AScenarioThatIsKeptBetweenSeedsGivesWhatAFreshOneDoes()
    {
        string[] noisy =
        [
            "--set", "parameters.start=1", "--set", "parameters.a=sin(t)", "--set", "noise.measurement=0.01",
            "--set", "controller.kind=irl", "--no-report",
        ];
        Sweep("kept", [.. noisy, "--seeds", "3", "--jobs", "1"]);
        Sweep("fresh", [.. noisy, "--vary", "seed=9"]);
        Assert.Equal(3, Rows("kept").Select(row => row["cost"]).Distinct().Count());
        Assert.Equal(Rows("fresh")[0]["cost"], Rows("kept")[2]["cost"]);
    }

    [Fact]
    public void AnyNumberOfJobsGivesTheSameBytes()
    {
        string[] learning = ["--vary", "controller.kind=irl,linear", "--seeds", "5"];
        Sweep("one", [.. learning, "--jobs", "1"]);
        Sweep("four", [.. learning, "--jobs", "4"]);
        Assert.Equal(_folder.Contents("one"), _folder.Contents("four"));
    }

    [Fact]
    public void TheSameCommandResumesWhereverTheFileWasTorn()
    {
        Sweep("out", [.. Grid, "--no-report"]);
        string whole = File.ReadAllText(_folder["out/runs.csv"]);
        string[] lines = whole.Split('\n');
        string shuffled = string.Concat(lines[1..^1].Reverse().Prepend(lines[0]).Select(line => line + "\n"));
        foreach (int length in new[] { 0, 20, lines[0].Length + lines[^2].Length, shuffled.Length / 2, shuffled.Length - 1 })
        {
            _folder.Write("out/runs.csv", shuffled[..length]);
            Sweep("out", [.. Grid, "--no-report"]);
            Assert.Equal(whole, File.ReadAllText(_folder["out/runs.csv"]));
        }
    }

    [Fact]
    public void FinishedRunsAreNotRepeated()
    {
        Sweep("out", Grid);
        string[] lines = File.ReadAllLines(_folder["out/runs.csv"]);
        _folder.Write("out/runs.csv", $"{lines[0]}\n{lines[1].Replace(Rows("out")[0]["cost"], "123")}\n");
        Assert.Contains("Resuming: 1 of 18 runs", Sweep("out", Grid).Error);
        Assert.Equal(("123", 18), (Rows("out")[0]["cost"], Rows("out").Length));
    }

    [Fact]
    public void RowsAppearWhileItRunsAndSurviveAStop()
    {
        string[] line = ["sweep", _scenario, "--vary", "time.duration=1,1e7", "--jobs", "1", "--out", _folder["out"]];
        Invocation sweep = Invocation.Interrupted(() => File.Exists(_folder["out/runs.csv"]) && Rows("out").Length > 0, line);

        Assert.Contains("1 of 2 runs are kept", sweep.Error);
        Assert.Equal("1", Assert.Single(Rows("out"))["time.duration"]);
    }

    [Theory]
    [InlineData("sweep --seeds 1", "it has 2 seeds")]
    [InlineData("sweep --seeds 2 --vary parameters.a=1,2", "it has no --vary")]
    [InlineData("sweep --seeds 2 --set cost.R=2", "its scenario, --set or saved controllers differ")]
    [InlineData("sweep --seeds 2 --shard 1/2", "the unsharded sweep")]
    [InlineData("run", "holds a sweep")]
    public void AnotherCommandLeavesTheFolderAlone(string line, string message)
    {
        Sweep("out", "--seeds", "2");
        SortedDictionary<string, string> before = _folder.Contents("out");
        Invocation.Refused(message, [.. line.Split(' '), _scenario, "--out", _folder["out"]]);
        Assert.Equal(before, _folder.Contents("out"));
    }

    [Fact]
    public void ChangedFilesAreNoticedButCommentsAreNot()
    {
        Invocation.Succeeds("run", _scenario, "--set", "controller.kind=linear", "--no-report", "--out", _folder["run"]);
        Invocation.Refused("holds other results", "sweep", _scenario, "--out", _folder["run"]);
        string[] frozen = ["--set", $"controller.saved={_folder["run/controller.json"]}"];
        Sweep("frozen", frozen);
        File.AppendAllText(_folder["run/controller.json"], " ");
        Invocation.Refused("saved controllers differ", ["sweep", _scenario, .. frozen, "--out", _folder["frozen"]]);

        Sweep("out");
        _folder.Write("decay.toml", "# A remark.\n" + Scenario);
        Sweep("out");
        File.AppendAllText(_folder["out/runs.csv"], "my,own,row\n");
        Invocation.Refused("runs.csv:3:1: this line is not as the sweep wrote it", "sweep", _scenario, "--out", _folder["out"]);
        _folder.Write("decay.toml", Scenario.Replace("a = -1", "a = -2"));
        Invocation.Refused("another sweep", "sweep", _scenario, "--out", _folder["out"]);
    }

    [Theory]
    [InlineData("--vary controller.kind=none,ricati", "riccati")]
    [InlineData("--vary cost.RR=1,2", "RR")]
    [InlineData("--vary cost.R=1:-1:1000 --vary cost.Q=1,2", "cost.R")]
    [InlineData("--vary cost.R", "neither KEY=A,B,C nor")]
    [InlineData("--vary cost.R=1,,2", "a value is missing")]
    [InlineData("--vary cost.R=1,1.0", "given twice")]
    [InlineData("--vary cost.R=1 --vary cost.r=2", "varied twice")]
    [InlineData("--vary cost.R=1:2", "not FROM:TO:COUNT")]
    [InlineData("--vary cost.R=1:2:0.5", "not FROM:TO:COUNT")]
    [InlineData("--vary cost.R=1:2:1e12", "above the limit")]
    [InlineData("--vary cost.R=1:2:999999 --vary cost.Q=1:2:999999 --seeds 999999", "above the limit")]
    [InlineData("--vary seed=1,2 --seeds 2", "either this or --vary seed")]
    [InlineData("--vary seed=1,-2", "not a whole number")]
    [InlineData("--seeds 0", "--seeds must be a whole number")]
    [InlineData("--jobs many", "--jobs must be a whole number")]
    [InlineData("--shard 0/2", "K from 1 to N")]
    [InlineData("--shard 3/2", "K from 1 to N")]
    public void BadInputIsRefusedBeforeAnyRun(string options, string message)
    {
        Invocation.Refused(message, ["sweep", _scenario, .. options.Split(' '), "--out", _folder["out"]]);
        Assert.False(Directory.Exists(_folder["out"]));
    }

    [Fact]
    public void ACombinationFoundInvalidLaterIsARowAndAFailure()
    {
        Invocation invocation = Invocation.Of(
            "sweep", _scenario, "--set", "followers.initial=['1/(j*k != 6)']",
            "--vary", "parameters.j=0:8:9", "--vary", "parameters.k=0:8:9", "--out", _folder["out"]);
        Assert.Equal(1, invocation.ExitCode);
        Assert.Contains("4 more runs could not start", invocation.Out);
        Assert.Equal((81, 4), (Rows("out").Length, Rows("out").Count(row => row["status"] == "invalid")));
    }

    [Fact]
    public void AShardThatExitsWithOneIsMergedAndTheSlurmScriptWaitsForNoSuccess()
    {
        int Shard(int k) => Invocation.Of(
            "sweep", _scenario, "--set", "followers.initial=['1/(j*k != 1)']",
            "--vary", "parameters.j=0:8:9", "--vary", "parameters.k=0:8:9", "--set", "time.duration=0.1",
            "--shard", $"{k}/2", "--no-report", "--out", _folder[$"out/{k}"]).ExitCode;
        Assert.Equal([1, 0], new[] { Shard(1), Shard(2) });
        Invocation.Of("merge", _folder["out"], "--no-report");

        Assert.Equal(81, Rows("out").Length);
        Assert.Contains("--dependency=afterany:", File.ReadAllText(Path.Join(AppContext.BaseDirectory, "sweep.sbatch")));
    }

    [Fact]
    public void ValuesKeepTheirCommasAndStayText()
    {
        Sweep("out", "--vary", "parameters.a=-max(1,2),-3", "--vary", "followers.initial=[\"min(4, 5)\"], [2]", "--vary", "cost={R=1,Q=2}");
        Dictionary<string, string>[] rows = Rows("out");
        Assert.Equal(["'-max(1,2)", "'-max(1,2)", "-3", "-3"], rows.Select(row => row["parameters.a"]));
        Assert.Equal(
            ("[\"min(4, 5)\"]", "4", "{R=1,Q=2}"), (rows[0]["followers.initial"], rows[0]["initial_error"], rows[0]["cost.*"]));
        Assert.Equal("'=1+1, <b>decay</b>", rows[0]["name"]);
        Assert.DoesNotContain("<b>decay", File.ReadAllText(_folder["out/report.html"]));
    }

    [Fact]
    public void MergedShardsEqualTheWhole()
    {
        Sweep("whole", Grid);
        string[] shards = [.. Enumerable.Range(1, 4).Select(k => Shard($"{k}/4", $"parts/{k}"))];
        Assert.Equal([5, 5, 4, 4], shards.Select(shard => Rows(shard).Length));
        Invocation.Succeeds(["merge", .. shards.Reverse(), "--out", _folder["merged"]]);
        Assert.Equal(_folder.Contents("whole"), _folder.Contents("merged"));

        Invocation.Succeeds("merge", _folder["parts"]);
        Invocation.Succeeds("merge", _folder["parts"]);
        Assert.Equal(File.ReadAllText(_folder["whole/runs.csv"]), File.ReadAllText(_folder["parts/runs.csv"]));
    }

    [Fact]
    public void AShardMayBeEmpty()
    {
        Sweep("parts/1", "--vary", "seed=5", "--shard", "1/2");
        Sweep("parts/2", "--vary", "seed=5", "--shard", "2/2");
        Invocation.Succeeds("merge", _folder["parts"]);
        Assert.Equal("5", Assert.Single(Rows("parts"))["seed"]);
    }

    [Fact]
    public void AMergeNamesEveryShardThatIsWrong()
    {
        string foreign = Shard("3/5", "a", "--set", "cost.R=3"), first = Shard("1/5", "b"), copy = Shard("1/5", "c");
        string unfinished = Shard("2/5", "d"), other = Shard("4/6", "e");
        File.WriteAllLines(_folder["d/runs.csv"], File.ReadAllLines(_folder["d/runs.csv"])[..2]);
        string error = Invocation.Refused(
            "shards 3, 4 and 5 of 5 are missing", "merge", foreign, first, copy, unfinished, other, "--out", _folder["out"]).Error;
        Assert.Contains($"{foreign}: this is not the same sweep", error);
        Assert.Contains($"{copy}: shard 1/5 is also in", error);
        Assert.Contains($"{unfinished}: shard 2/5 has finished 1 of 4 runs", error);
        Assert.Contains($"{other}: this is shard 4/6", error);
        Assert.False(Directory.Exists(_folder["out"]));

        _folder.Write("b/sweep.json", "[]");
        Invocation.Refused("damaged", "merge", first);
    }

    private Invocation Sweep(string name, params string[] options) =>
        Invocation.Finishes(["sweep", _scenario, .. options, "--out", _folder[name]]);

    private string Shard(string shard, string name, params string[] options)
    {
        Sweep(name, [.. Grid, .. options, "--shard", shard, "--no-report"]);
        return _folder[name];
    }

    private Dictionary<string, string>[] Rows(string name) => Csv.Rows(Path.Combine(_folder.Path, name, "runs.csv"));
}
