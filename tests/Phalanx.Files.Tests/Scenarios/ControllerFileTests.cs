using System.Text.Json.Nodes;
using Phalanx.Files.Input;
using Phalanx.Files.Json;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Files.Tests.Scenarios;

public sealed class ControllerFileTests : IDisposable
{
    private static readonly Lazy<string> Learned =
        new(() => Save(Sample.Load(Sample.Minimal, "time.duration=3", "followers.count=2")));

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("controller.kind=irl")]
    [InlineData("controller.kind=none")]
    [InlineData("controller.kind=fixed-time")]
    [InlineData("controller.kind=linear", "controller.gain=[[1,2]]")]
    [InlineData("critic.degrees=[2,4]", "critic.scale=[1,3]", "followers.drift=['v', '-x^3']")]
    [InlineData("controller.kind=paper", "critic.basis=gaussian", "critic.centers=[[1,0],[-1,0]]", "critic.widths=[2,3]")]
    public void TheFileActsExactlyAsTheControllersInMemory(params string[] sets)
    {
        Scenario scenario = Sample.Load(Sample.Minimal, ["time.duration=2", "followers.initial=['i', 0]", .. sets]);
        RunResult learned = Simulator.Run(scenario.Formation);
        string path = _folder.Write("c.json", JsonText.Spell(scenario.Model.FileOf(learned.Controllers).ToJson()));

        Formation inMemory = scenario.Formation with
        {
            Followers =
                [.. scenario.Formation.Followers.Zip(learned.Controllers, (follower, saved) => follower with { Saved = saved })],
        };
        Scenario fromFile = Sample.Load(scenario.FilledIn(), $"controller.saved={path}");
        Assert.Equal(Simulator.Run(inMemory).Cost, Simulator.Run(fromFile.Formation).Cost);
        Assert.Equal(File.ReadAllText(path), JsonText.Spell(fromFile.Saved.ToJson()));
    }

    [Theory]
    [InlineData("format", "2", "this file is in format 2, and this Phalanx reads format 1.")]
    [InlineData("states", "[\"v\", \"x\"]", "these controllers are for the states [v, x], but the scenario has [x, v].")]
    [InlineData("inputs", "[\"u\", \"w\"]", "these controllers are for the inputs [u, w], but the scenario has [u].")]
    [InlineData("agents", "[]", "the file holds 0 controllers, but the scenario has 2 followers.")]
    [InlineData("agents.id", "1", "the id here must be 2")]
    [InlineData("agents.kind", "\"ilr\"", "kind of agent 2 cannot be 'ilr'. Did you mean 'irl'?")]
    [InlineData("agents.weights", "[1, 2]", "weights of agent 2 has 2 numbers; give 3")]
    [InlineData("agents.weights", "[1]", "weights of agent 2 has 1 number")]
    [InlineData("agents.weights", "[1, null, 2]", "weights of agent 2 has an entry that must be a finite number")]
    [InlineData("agents.linear_gain", "[[1]]", "linear_gain of agent 2 must have 1 rows of 2 numbers.")]
    [InlineData("agents.R", "null", "agent 2 has no 'R'.")]
    public void AFileThatDoesNotFitIsRefusedAtItsPlace(string member, string value, string message)
    {
        JsonNode json = JsonNode.Parse(Learned.Value);
        (member.Contains('.') ? json["agents"][1] : json)[member.Split('.')[^1]] = JsonNode.Parse(value);
        InputError error = Assert.Single(Assert.Throws<InputException>(() => Load(JsonText.Spell(json))).Errors);
        Assert.StartsWith(message, error.Message);
        Assert.True(error.Place is { Line: > 1, Column: > 1 } && error.Place.Source == _folder["c.json"]);
    }

    [Fact]
    public void OneControllerServesAllAndOtherNamesAreNoted()
    {
        string one = Save(Sample.Load(Sample.Minimal, "followers.count=1", "model.inputs=['force']"));
        Scenario scenario = Load(one);
        Assert.Same(scenario.Formation.Followers[0].Saved, scenario.Formation.Followers[1].Saved);
        Assert.Contains("made for x, v and force", Assert.Single(scenario.Notes));
    }

    [Fact]
    public void MutatedFilesRunOrGiveCleanErrors()
    {
        int ran = 0;
        for (int seed = 0; seed < 500; seed++)
        {
            Exception outcome = Record.Exception(() =>
            {
                Assert.InRange(Simulator.Run(Load(Mutation.Of(Learned.Value, seed)).Formation).PeakInput, 0, 5);
                ran++;
            });
            Assert.True(outcome is null or InputException, $"Seed {seed}: {outcome}");
        }

        Assert.InRange(ran, 50, 450);
    }

    private static string Save(Scenario scenario) =>
        JsonText.Spell(scenario.Model.FileOf(Simulator.Run(scenario.Formation).Controllers).ToJson());

    private Scenario Load(string json) =>
        Sample.Load(Sample.Minimal, "followers.count=2", $"controller.saved={_folder.Write("c.json", json)}");
}
