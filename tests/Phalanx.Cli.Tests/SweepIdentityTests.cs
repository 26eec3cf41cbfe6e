using System.Text.Json.Nodes;
using Phalanx.Files.Scenarios;

namespace Phalanx.Cli.Tests;

/// <summary>Which rows a sweep may keep: those of the same files and the same build, with as many seeds or fewer.</summary>
public sealed class SweepIdentityTests : IDisposable
{
    private const string Easy = "t,x\n0,0\n1,0.1\n3,0.2\n", Hard = "t,x\n0,0\n1,30\n3,90\n";
    private static readonly string Release = Path.Join(AppContext.BaseDirectory, "Format1", "sweep");
    private readonly TemporaryFolder _folder = new();

    public SweepIdentityTests()
    {
        _folder.Write("route.csv", Easy);
        _folder.Write("other.csv", Easy);
        _folder.Write("s.toml", """
            format = 1
            time = { duration = 3, step = 0.05 }
            model = { states = ["x", "v"], inputs = ["u"], positions = ["x"] }
            leader = { path = "route.csv" }
            followers = { drift = ["v", 0], input_matrix = [[0], [1]], input_limit = 4 }
            noise = { measurement = 0.01 }
            controller = { kind = "linear", gain = [[2, 2]] }
            """);
    }

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("route.csv", "cost.R=1,2")]
    [InlineData("other.csv", "leader.path=@route.csv,@other.csv")]
    [InlineData("other.csv", "leader={path='@route.csv'},{path='@other.csv'}")]
    public void RowsOfAnotherPathAreNeitherResumedNorMerged(string changed, string vary)
    {
        string[] grid = ["--vary", vary.Replace("@", _folder.Path + "/")];
        Sweep("whole", grid);
        Sweep("parts/1", [.. grid, "--shard", "1/2"]);
        _folder.Write(changed, Hard);
        Sweep("parts/2", [.. grid, "--shard", "2/2"]);

        Invocation.Refused(
            "a file that the scenario names", ["sweep", _folder["s.toml"], .. grid, "--out", _folder["whole"], "--keep-old-rows"]);
        Invocation.Refused("a file that the scenario names", "merge", _folder["parts"]);
    }

    [Fact]
    public void AFileThatIsEditedDuringASweepIsNotReadAgain()
    {
        ScenarioSource source = ScenarioSource.FromFile(_folder["s.toml"]);
        string before = source.Load().FilledIn();
        _folder.Write("route.csv", Hard);
        Assert.Equal(before, source.With("seed=0").Load().FilledIn());
    }

    [Fact]
    public void RowsOfAnotherBuildAreKeptOnlyOnRequest()
    {
        Sweep("parts/1", "--seeds", "2", "--shard", "1/2");
        Sweep("parts/2", "--seeds", "2", "--shard", "2/2");
        JsonNode plan = _folder.Json("parts/2/sweep.json");
        plan["builds"] = new JsonArray("0.1.0+other");
        _folder.Write("parts/2/sweep.json", plan.ToJsonString());

        Invocation.Refused("another build", "sweep", _folder["s.toml"], "--seeds", "2", "--shard", "2/2", "--out", _folder["parts/2"]);
        Invocation.Refused("another build", "merge", _folder["parts"]);
        Assert.Contains("several builds", Invocation.Succeeds("merge", _folder["parts"], "--keep-old-rows").Out);
        Invocation.Refused("another build", "sweep", _folder["s.toml"], "--seeds", "3", "--out", _folder["parts"]);
    }

    [Fact]
    public void ShardsOfTheLastReleaseMergeAndResume()
    {
        string[] shards = [Path.Join(Release, "shard-1"), Path.Join(Release, "shard-2")];
        Assert.Contains("4 of 4 runs settled", Invocation.Succeeds(["merge", .. shards, "--out", _folder["out"]]).Out);
        string[] costs = [.. shards.SelectMany(shard => Csv.Rows(Path.Join(shard, "runs.csv"))).Select(row => row["cost"]).Order()];
        Assert.Equal(costs, Csv.Rows(_folder["out/runs.csv"]).Select(row => row["cost"]).Order());

        string[] more =
            ["sweep", Path.Join(Release, "decay.toml"), "--vary", "controller.kind=none,linear", "--seeds", "3", "--out", _folder["out"]];
        Invocation.Refused("--keep-old-rows", more);
        Assert.Contains("Resuming: 4 of 6 runs", Invocation.Of([.. more, "--keep-old-rows"]).Error);
        Assert.Equal([true, true, false, true, true, false], Csv.Rows(_folder["out/runs.csv"]).Select(row => row["effort"].Length == 0));
    }

    [Fact]
    public void MoreSeedsExtendAFolderToWhatAFreshSweepGives()
    {
        string[] grid = ["--vary", "cost.R=1,2,3", "--trajectories"];
        Sweep("fresh", [.. grid, "--seeds", "5"]);
        Sweep("grown", [.. grid[..2], "--seeds", "1"]);
        Sweep("grown", [.. grid, "--seeds", "2"]);
        Assert.Contains("Resuming: 6 of 15 runs", Sweep("grown", [.. grid, "--seeds", "5"]).Error);
        Assert.Equal(_folder.Contents("fresh"), _folder.Contents("grown"));

        foreach ((string seeds, int shard) in new[] { ("2", 1), ("2", 2), ("5", 1), ("5", 2) })
        {
            Sweep($"parts/{shard}", [.. grid, "--seeds", seeds, "--shard", $"{shard}/2"]);
        }

        Invocation.Succeeds("merge", _folder["parts"], "--out", _folder["merged"], "--no-report");
        Assert.Equal(_folder.Contents("fresh"), _folder.Contents("merged"));
    }

    [Fact]
    public void AKeptTrajectoryIsThatOfTheSameRunAlone()
    {
        Sweep("out", "--vary", "cost.R=1,2", "--seeds", "2", "--trajectories");
        Invocation.Succeeds("run", _folder["s.toml"], "--set", "cost.R=2", "--set", "seed=1", "--no-report", "--out", _folder["one"]);
        string kept = Csv.Rows(_folder["out/runs.csv"])[3]["trajectory"];
        Assert.Equal(File.ReadAllText(_folder["one/trajectory.csv"]), File.ReadAllText(_folder[$"out/{kept}"]));

        _folder.Write("mine/trajectories/setting-1-seed-0.csv", "mine");
        Invocation.Refused("not written by this sweep", "sweep", _folder["s.toml"], "--trajectories", "--out", _folder["mine"]);
    }

    private Invocation Sweep(string name, params string[] options) =>
        Invocation.Finishes(["sweep", _folder["s.toml"], .. options, "--no-report", "--out", _folder[name]]);
}
