using System.Globalization;
using System.Text.Json.Nodes;
using Phalanx.Mqtt.Protocol;
using Phalanx.Mqtt.Tests.Support;
using Phalanx.Mqtt.Transport;

namespace Phalanx.Mqtt.Tests;

/// <summary><c>team</c>, <c>lead</c> and <c>watch</c> on a network.</summary>
public sealed class FieldCommandTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();
    private readonly WatchedBroker _broker = new();
    private readonly List<Invoked> _started = [];
    private readonly string _carts;

    public FieldCommandTests() => _carts = _folder.Write("carts.toml", Carts.Text);

    public void Dispose()
    {
        _started.ForEach(process => process.Dispose());
        _broker.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public void ATeamStaysDisarmedWhenItsAgentAndItsBrokerRestart()
    {
        Invoked agent = Agent(1);
        _broker.Until((address, _) => address.Subject == Subject.Status, () => agent.Output);
        Assert.Contains("disarmed. Confirmed by agent 1.", Invoke("team", "disarm").Exits());
        agent.Interrupt();
        agent.Exits(130);
        _broker.Stop();
        _broker.Start();

        // The first remembers, and tells the broker, which tells one that was not there.
        Agent(1).Says("(?s)disarmed.*connected");
        Agent(2).Says(@"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z agent 2: disarmed");
        Assert.True((bool)CommandFor(2, step: 0)["disarmed"]);
        Assert.Contains("armed. Confirmed by agents 1 and 2.", Invoke("team", "arm").Exits());
        Assert.Null(CommandFor(2, step: 1)["disarmed"]);
    }

    [Fact]
    public void DisarmingWithoutABrokerIsAFailure()
    {
        _broker.Stop();
        Assert.Contains("the team was not disarmed", Invoke("team", "disarm", "--timeout", "0.2").Exits(1));
    }

    [Fact]
    public void TheLeaderFollowsItsDriftOnTheSharedClockAndNeedsNoOther()
    {
        string scenario = _folder.Write("leader.toml", Carts.Text.Replace(Carts.Drift, ""));
        string start = (WallClock.UnixTime - 100).ToString(CultureInfo.InvariantCulture);
        Invoked leader = Invoke("lead", scenario, "--start", start, "--run", "trial", "--set", "time.duration=1000");
        JsonNode said = _broker.Until((address, _) => address == new Address(0, Subject.Measurement), () => leader.Output);

        double time = 0.04 * (long)said["step"];
        Assert.InRange(time, 99.9, 1000);
        Assert.Equal(Math.Sin(0.3 * time), (double)said["state"][0], 1e-6);
        Assert.Equal("trial", (string)said["run"]);
        Assert.Contains("is over", Invoke("lead", scenario, "--start", start).Exits(2));
    }

    [Fact]
    public void AWatcherRecordsWhatAPlantDoesAndLearnReadsIt()
    {
        Invoked watch = Invoke("watch", _carts, "--out", _folder["field"]);
        watch.Says("connected");
        Array.ForEach([1, 2, 3, 4], id => Agent(id));
        Invoke("plant", _carts, "--out", _folder["plant"], "--no-report").Exits();

        Assert.Contains("Recorded in the field", watch.Exits());
        foreach (string name in new[] { "trajectory.csv", "weights.csv", "controller.json" })
        {
            Assert.Equal(File.ReadAllText(_folder[$"plant/{name}"]), File.ReadAllText(_folder[$"field/{name}"]));
        }

        Assert.Contains("Critic weights", File.ReadAllText(_folder["field/report.html"]));
        Invoked.Run(
            0, "learn", _folder["field/trajectory.csv"], "--states", "x,v", "--inputs", "force", "--input-limit", "20", "--out",
            _folder["learned"]);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void CtrlCWritesWhatWasHeard(bool hasLeader)
    {
        Invoked watch = Invoke("watch", _folder.Write("field.toml", Field.Text), "--out", _folder["field"]);
        watch.Says("connected");
        for (int step = 0; step < 3; step++)
        {
            foreach (int id in hasLeader ? [0, 1, 2] : new[] { 1, 2 })
            {
                _broker.Publish(id, Subject.Measurement, $$"""{"step":{{step + 70}},"state":[{{id}},0],"applied":[{{step}}]}""");
            }
        }

        watch.Says(@"\n2 +72 +no agent");
        watch.Interrupt();
        Assert.Contains(hasLeader ? "Results are in" : "nothing was heard of the leader", watch.Exits(130));
        Assert.Equal(hasLeader, File.Exists(_folder["field/report.html"]));
        string[] rows = File.ReadAllLines(_folder["field/trajectory.csv"]);
        Assert.Equal(hasLeader ? 10 : 7, rows.Length);
        Assert.Contains(rows, row => row.StartsWith("0.05,2,2,0,2,", StringComparison.Ordinal));
    }

    [Needs(Mosquitto.Variable, Mosquitto.What)]
    public void UnderAnAccessListAnAgentSaysWhomItCannotHearAndDisarmingSaysThatItFailed()
    {
        using Mosquitto broker = new(_folder, $"acl_file {_folder.Write("acl", "topic readwrite phalanx/v1/1/#\n")}");
        string[] network = ["--broker", broker.Address];
        using Invoked agent = new(["agent", _carts, "--id", "1", "--no-checkpoint", .. network]);
        using Invoked plant =
            new(["plant", _carts, "--set", "followers.count=1", "--set", "graph.kind=chain", "--out", _folder["o"], .. network]);
        agent.Says("waiting in lockstep to hear 0, 2 and 4");
        Assert.Contains("Check its access list", Invoked.Run(1, ["team", "disarm", "--timeout", "1", .. network]));
    }

    private Invoked Agent(int id) => Invoke("agent", _carts, "--id", $"{id}", "--checkpoint", _folder[$"{id}.json"]);

    private JsonNode CommandFor(int id, int step)
    {
        _broker.Publish(id, Subject.Measurement, $$"""{"step":{{step}},"state":[1,0]}""");
        return _broker.Until(
            (address, json) => address == new Address(id, Subject.Command) && (int)json["step"] == step, () => "a command");
    }

    private Invoked Invoke(params string[] arguments)
    {
        _started.Add(new([.. arguments, "--broker", _broker.Address]));
        return _started[^1];
    }
}
