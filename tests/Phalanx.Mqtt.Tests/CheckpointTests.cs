using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Mqtt.Agents;
using Phalanx.Mqtt.Protocol;
using Phalanx.Mqtt.Tests.Support;

namespace Phalanx.Mqtt.Tests;

public sealed class CheckpointTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();
    private readonly Checkpoint _learned;

    public CheckpointTests()
    {
        Bench bench = new(Pair(), new(1) { Wait = 0 });
        bench.Drive(100, ""","run":"first" """);
        _learned = bench.Session.Capture();
        FileOf(Pair()).Write(_learned);
    }

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("time.duration=99")]
    [InlineData("seed=5")]
    [InlineData("followers.offset=[7, 0]")]
    [InlineData("followers.drift=['v', 'x']")]
    [InlineData("followers.input_matrix=[[0], ['2/2']]")]
    public void ItOutlastsAChangeThatLeavesThePolicyItsMeaning(string change)
    {
        Checkpoint read = FileOf(Pair(change)).Read();
        Assert.Equal(("first", 99), (read.Run, read.Step));
        Assert.Equal(_learned.Controller.Weights, read.Controller.Weights);
        Assert.Equal(_learned.Controller.Model.A, read.Controller.Model.A);
    }

    [Theory]
    [InlineData("time.step=0.02", "time.step")]
    [InlineData("cost.R=3", "cost")]
    [InlineData("followers.input_limit=5", "followers.input_limit")]
    [InlineData("followers.input_matrix=[[0], [-1]]", "followers.input_matrix")]
    [InlineData("followers.input_range=[0, 20]", "followers.input_limit")]
    [InlineData("model.angles=['x']", "model")]
    [InlineData("graph.pinning=2", "graph")]
    [InlineData("controller.kind=riccati", "controller")]
    public void AnotherScenarioIsRefusedByNameAndGetsAFileOfItsOwnByDefault(string change, string part)
    {
        Assert.Contains($"differs in {part}.", Assert.Throws<InputException>(FileOf(Pair(change)).Read).Message);
        string PathOf(Scenario scenario) => CheckpointFile.UsualPath("carts", new(), 1, Design.Of(scenario)(1));
        Assert.NotEqual(PathOf(Pair()), PathOf(Pair(change)));
    }

    [Fact]
    public void ALimitHasTheDigestOfItsNumbersHoweverItIsWritten() => Assert.All(
        [Pair(), Pair("followers.input_range=[-20, 20]")],
        scenario => Assert.Equal(Design.Digest("20"), (string)Design.Of(scenario)(1).ToJson()["followers.input_limit"]));

    [Fact]
    public void AnotherAgentsIsRefused() =>
        Assert.Contains("of agent 1, not of agent 2", Assert.Throws<InputException>(FileOf(Pair(), id: 2).Read).Message);

    [Fact]
    public void ADamagedOneIsReadOrRefusedWithItsName()
    {
        string valid = File.ReadAllText(_folder["agent.json"]);
        CheckpointFile file = FileOf(Pair());
        int refused = 0;
        for (int seed = 0; seed < 500; seed++)
        {
            _folder.Write("agent.json", Mutation.Of(valid, seed));
            if (Record.Exception(file.Read) is { } failure)
            {
                Assert.Contains("agent.json", Assert.IsType<InputException>(failure).Message);
                refused++;
            }
        }

        Assert.InRange(refused, 250, 499);
    }

    [Fact]
    public void AFailedWriteLeavesTheOldOneAndIsOnlyAWarning()
    {
        string before = File.ReadAllText(_folder["agent.json"]);
        Directory.CreateDirectory(_folder["agent.json.phalanx-draft"]);
        List<string> log = [];
        CheckpointFile file = FileOf(Pair());
        using (Keeper<Checkpoint> writer = new("a checkpoint", file.Path, file.Write, log.Add))
        {
            writer.Offer(_learned with { Step = 500 });
        }

        Assert.StartsWith("warning: cannot write", Assert.Single(log));
        Assert.Equal(before, File.ReadAllText(_folder["agent.json"]));
    }

    [Fact]
    public void ACrashAtAnyPointOfANewRunsFirstWriteLeavesACheckpoint()
    {
        List<string> runs = [];
        WatchedDisk disk = new(_folder.Path, () => runs.Add(FileOf(Pair()).Read()?.Run));
        CheckpointFile file = new(_folder["agent.json"], Pair(), 1, Design.Of(Pair())(1)) { Disk = disk };
        file.Read();
        file.Write(_learned with { Run = "second" });

        Assert.Equal(["first", "second"], runs.Distinct());
        Assert.Equal(["flush agent.json.phalanx-draft", "move agent.json", "flush ."], disk.Steps[^3..]);
        Assert.Contains("\"first\"", File.ReadAllText(_folder["agent.json.previous"]));
    }

    private static Scenario Pair(params string[] changes) =>
        ScenarioSource.FromText(Carts.Text)
            .With(["followers.count=2", "graph.edges=[]", "graph.pinning=1", .. changes])
            .LoadWithoutPlant();

    private CheckpointFile FileOf(Scenario scenario, int id = 1) =>
        new(_folder["agent.json"], scenario, id, Design.Of(scenario)(id));
}
