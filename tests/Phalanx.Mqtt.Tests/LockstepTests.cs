using System.Text.Json.Nodes;
using Phalanx.Mqtt.Protocol;
using Phalanx.Mqtt.Tests.Support;
using Phalanx.Mqtt.Transport;

namespace Phalanx.Mqtt.Tests;

public sealed class LockstepTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();
    private readonly List<IDisposable> _started = [];

    public void Dispose()
    {
        _started.ForEach(process => process.Dispose());
        _folder.Dispose();
    }

    [Fact]
    public void FourAgentProcessesAndAPlantMatchRunOnTheEmbeddedBroker()
    {
        string[] scenario = [Child.Beside("paper.toml"), "--set", "time.duration=10"];
        Child plant = Start(["plant", .. scenario, "--listen", "0", "--out", "plant"]);
        string broker = plant.Says(@"listening on (127\.0\.0\.1:\d+)\.").Groups[1].Value;
        Child[] agents =
            [.. Enumerable.Range(1, 4).Select(id => Start(["agent", .. scenario, "--id", $"{id}", "--broker", broker]))];

        Array.ForEach([plant, .. agents], process => process.Exits());
        AssertMatchesRun(scenario);
        Assert.Contains("Critic weights of follower 4", File.ReadAllText(_folder["plant/report.html"]));
    }

    [Needs(Mosquitto.Variable, "the HOST:PORT of a Mosquitto broker on loopback")]
    public void FourAgentProcessesAndAPlantMatchRunOnMosquitto()
    {
        string broker = Environment.GetEnvironmentVariable(Mosquitto.Variable);
        Assert.True(Endpoint.OfBroker(broker, usesTls: false).IsLoopback, "PHALANX_MOSQUITTO must be on loopback.");
        string[] scenario = [Child.Beside("paper.toml"), "--set", "time.duration=3"];
        string[] network = ["--broker", broker, "--prefix", $"test/{Guid.NewGuid():N}"];
        Child[] agents = [.. Enumerable.Range(1, 4).Select(id => Start(["agent", .. scenario, "--id", $"{id}", .. network]))];
        Array.ForEach(agents, agent => agent.Says("connected"));
        Child plant = Start(["plant", .. scenario, .. network, "--out", "plant", "--no-report"]);

        Array.ForEach([plant, .. agents], process => process.Exits());
        AssertMatchesRun(scenario);
    }

    [Theory]
    [InlineData("model.positions=['x']", "safety.distance=1", "noise.measurement=1e-3", "followers.initial=['2*i', 0]",
        "followers.nominal_drift=['v', 0]", "maneuver=[{start=1, duration=2, offset=['0.5*i']}]")]
    [InlineData("noise.measurement=1e-4", "followers.offset=['2*i + sin(t)', 'cos(t)']",
        "attack=[{kind='sensor', start=2, signal=['0.1*t', 0]}]")]
    [InlineData("followers.input_matrix=[[0], ['1 + 0.1*sin(x + t)']]", "attack=[{start=4, signal=[3]}]")]
    [InlineData("attack=[{kind='sensor', start=2, end=2.2, targets=[1], signal=['sqrt(2.05 - t)', 0]}]")]
    [InlineData("actuator={lag=0.03, delay=0.05, dead_zone=0.01, rate_limit=500}", "noise.process=1e-5",
        "followers.nominal_input_matrix=[[0], [1.3]]")]
    [InlineData("model.measured=['x']", "followers.nominal_drift=['v', 0]", "followers.input_matrix=[[0], ['1 + 0.1*sin(v)']]")]
    [InlineData("controller.kind=paper")]
    [InlineData("controller.kind=linear", "controller.gain=[[2, 1]]")]
    [InlineData("controller={law='-3*chi_x - 2*chi_v - z', memory={z=[0, 'chi_x']}}", "attack=[{start=2, signal=[1]}]")]
    [InlineData("sensor={resolution=0.001, period=[0, 0.04], delay=0.01, missing=0.02, outliers=0.01, outlier_size=0.1}")]
    public void AgentsWithoutTheDriftMatchRun(params string[] changes)
    {
        RunTeam(Sets(changes));
        AssertMatchesRun([_folder["carts.toml"], .. Sets(changes)]);
    }

    [Fact]
    public void AgentsWorkOutAnInformedGainFromAScenarioThatHasThePlant()
    {
        string[] scenario = [_folder.Write("carts.toml", Carts.Text), "--set", "controller={kind='linear', gain='informed'}"];
        Invoked plant = Invoke(["plant", .. scenario, "--listen", "0", "--out", _folder["plant"]]);
        Array.ForEach([plant, .. StartAgents(scenario, plant.Broker)], process => process.Exits());
        AssertMatchesRun(scenario);
    }

    [Fact]
    public void CheckpointsOfAnEarlierRunAreKeptButNotUsed()
    {
        RunTeam([]);
        string first = File.ReadAllText(_folder["1.json"]);
        RunTeam([]);

        AssertMatchesRun([_folder["carts.toml"]]);
        Assert.Equal(first, File.ReadAllText(_folder["1.json.previous"]));
        Assert.NotEqual(first, File.ReadAllText(_folder["1.json"]));
        Invoked.Run(0, "run", _folder["carts.toml"], "--controller", _folder["1.json"], "--out", _folder["frozen"], "--no-report");
    }

    [Fact]
    public void ARestartOfTheBrokerAndForeignMessagesChangeNothing()
    {
        using WatchedBroker broker = new();
        string[] scenario = [_folder.Write("carts.toml", Carts.Text), "--set", "time.duration=40"];
        Invoked[] agents = StartAgents(scenario, broker.Address);
        Invoked plant = Invoke(["plant", .. scenario, "--broker", broker.Address, "--out", _folder["plant"], "--no-report"]);
        broker.Until((_, json) => (long?)json["step"] > 10, () => plant.Output);
        broker.Publish(1, Subject.Measurement, "not JSON");
        broker.Publish(1, Subject.Measurement, """{"end":true}""");
        broker.Publish(2, Subject.Message, new string(' ', 70_000));
        broker.Publish(3, Subject.Command, """{"step":12,"expires":99,"command":[5]}""");
        broker.Until((_, json) => (long?)json["step"] > 200, () => plant.Output);
        broker.Stop();
        broker.Start();

        Array.ForEach([plant, .. agents], process => process.Exits());
        AssertMatchesRun(scenario);
        Assert.Contains("1 malformed, 1 oversized, 1 stale", agents[0].Output);
        Assert.Equal(1, (int)_folder.Json("plant/network.json")["dropped"]["stale"]);
        Assert.Equal(1, (int)_folder.Json("plant/network.json")["agents"][2]["dropped"]["oversized"]);
    }

    [Fact]
    public void ADivergenceEndsThePlantAsItEndsRunAndReleasesTheAgents()
    {
        string[] scenario = [_folder.Write("carts.toml", Carts.Text), .. Sets("followers.drift=['v', '50*x']")];
        Invoked plant = Invoke(["plant", .. scenario, "--listen", "0", "--out", _folder["plant"]]);
        Invoked[] agents = StartAgents(scenario, plant.Broker);

        Assert.Contains("diverged", plant.Exits(1));
        Array.ForEach(agents, agent => agent.Exits());
        Invoked.Run(1, ["run", .. scenario, "--out", _folder["run"], "--no-report"]);
        Assert.Equal(File.ReadAllText(_folder["run/trajectory.csv"]), File.ReadAllText(_folder["plant/trajectory.csv"]));
    }

    [Fact]
    public void AnAgentWithOtherSettingsIsNamedInTheResults()
    {
        string scenario = _folder.Write("carts.toml", Carts.Text);
        Invoked plant = Invoke(["plant", scenario, "--listen", "0", "--out", _folder["plant"]]);
        StartAgents([scenario, .. Sets("cost.R=2", "critic.degrees=[2, 4]")], plant.Broker);

        plant.Exits();
        Assert.Contains(
            "Agent 3 ran a scenario that differs from the plant's in cost and critic.",
            _folder.Json("plant/summary.json")["notes"].AsArray().Select(note => (string)note));
    }

    [Fact]
    public void AnAgentWithAnotherPeriodIsRefused()
    {
        string scenario = _folder.Write("carts.toml", Carts.Text);
        Invoked plant = Invoke(["plant", scenario, "--listen", "0", "--out", _folder["plant"]]);
        Invoke(["agent", scenario, .. Sets("time.step=0.02"), "--id", "2", "--broker", plant.Broker, "--no-checkpoint"]);

        Assert.Contains("agent 2: its scenario differs from the plant's in time.step", plant.Exits(2));
    }

    private static string[] Sets(params string[] changes) => [.. changes.SelectMany(change => new[] { "--set", change })];

    private Child Start(string[] arguments) => Keep(Child.Phalanx(_folder.Path, arguments));

    private Invoked Invoke(string[] arguments) => Keep(new Invoked(arguments));

    private T Keep<T>(T process)
        where T : IDisposable
    {
        _started.Add(process);
        return process;
    }

    private Invoked[] StartAgents(string[] scenario, string broker) => [.. Enumerable.Range(1, 4)
        .Select(id => Invoke(["agent", .. scenario, "--id", $"{id}", "--broker", broker, "--checkpoint", _folder[$"{id}.json"]]))];

    private void RunTeam(string[] sets)
    {
        Invoked plant =
            Invoke(["plant", _folder.Write("carts.toml", Carts.Text), .. sets, "--listen", "0", "--out", _folder["plant"]]);
        Invoked[] agents = StartAgents([_folder.Write("agents.toml", Carts.Text.Replace(Carts.Drift, "")), .. sets], plant.Broker);
        Array.ForEach([plant, .. agents], process => process.Exits());
    }

    private void AssertMatchesRun(string[] scenario)
    {
        Invoked.Run(0, ["run", .. scenario, "--out", _folder["run"], "--no-report"]);
        (SortedDictionary<string, string> run, SortedDictionary<string, string> plant) =
            (_folder.Contents("run"), _folder.Contents("plant"));
        foreach (string name in new[] { "trajectory.csv", "weights.csv", "controller.json", "scenario.toml" })
        {
            Assert.Equal(run.GetValueOrDefault(name), plant.GetValueOrDefault(name));
        }

        // A follower's certificates need the inside of its controller, so a plant withholds them.
        string Summary(string folder)
        {
            JsonNode summary = _folder.Json($"{folder}/summary.json");
            Assert.All(summary["agents"].AsArray(), agent => Assert.True(agent.AsObject().Remove("certificate")));
            return summary.ToJsonString();
        }

        Assert.Equal(Summary("run"), Summary("plant"));
    }
}
