using MQTTnet;
using Phalanx.Mqtt.Tests.Support;

namespace Phalanx.Mqtt.Tests;

/// <summary>A stop always stops, and a broker's limits are obeyed and named; on Mosquitto.</summary>
public sealed class StopTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();
    private readonly List<IDisposable> _started = [];
    private readonly string _carts;
    private Mosquitto _broker;

    public StopTests() => _carts = _folder.Write("carts.toml", Carts.Text);

    public void Dispose()
    {
        _started.Reverse();
        _started.ForEach(one => one.Dispose());
        _folder.Dispose();
    }

    [Needs(Mosquitto.Variable, Mosquitto.What)]
    public async Task AButtonsStopOutlastsAnArmingThatAnAbsentAgentRemembers()
    {
        Start();
        Invoked second = Agent(2);
        second.Says("connected");
        Invoke("team", "arm").Exits();
        second.Says("armed");
        second.Interrupt();
        second.Exits(130);
        await PressButton();

        Invoked first = Agent(1);
        first.Says("disarmed");
        second = Agent(2);
        second.Says("connected");
        second.Says("disarmed: it commands nothing");
        Assert.Contains("Confirmed by agents 1 and 2", Invoke("team", "disarm").Exits());
        Assert.DoesNotContain(": armed", first.Output);
        Assert.Contains("The team is armed. Confirmed by agents 1 and 2", Invoke("team", "arm").Exits());
    }

    [Needs(Mosquitto.Variable, Mosquitto.What)]
    public void AnAgentThatCannotHearTheStopCommandsNothing()
    {
        string list = string.Concat(Enumerable.Range(0, 5).Select(id => $"topic readwrite phalanx/v1/{id}/#\n"));
        Start($"acl_file {_folder.Write("acl", list)}");
        Invoked[] agents = [.. Enumerable.Range(1, 4).Select(id => Agent(id, "--set", "time.duration=1"))];
        agents[0].Says("hears nothing on phalanx/v1/team/arming, so it could not be stopped");
        Assert.Matches(@"Peak input +0 ", Plant().Exits());
    }

    [Needs(Mosquitto.Variable, Mosquitto.What)]
    public void AReportThatIsTooLargeForTheBrokerIsAFailure()
    {
        Start("max_packet_size 1200");
        Invoked[] agents = [.. Enumerable.Range(1, 4).Select(id => Agent(id, "--set", "time.duration=1"))];
        Plant();
        Assert.Matches("on phalanx/v1/1/report was not sent: the broker's max_packet_size is 1200", agents[0].Exits(1));
    }

    [Needs(Mosquitto.Variable, Mosquitto.What)]
    public void WithoutRetainedMessagesAgentsSaySoAndPassTheStopOn()
    {
        Start("retain_available false");
        Invoked first = Agent(1);
        first.Says("(?s)retain_available off.*connected");
        Assert.Contains("The team is disarmed", Invoke("team", "disarm").Exits());
        first.Says("disarmed");
        Agent(2).Says("disarmed");
    }

    private void Start(params string[] lines) => _started.Add(_broker = new(_folder, lines));

    private async Task PressButton()
    {
        using IMqttClient client = new MqttClientFactory().CreateMqttClient();
        string[] address = _broker.Address.Split(':');
        await client.ConnectAsync(new MqttClientOptionsBuilder().WithTcpServer(address[0], int.Parse(address[1], null)).Build());
        await client.PublishStringAsync(
            "phalanx/v1/team/arming", """{"armed": false}""", MQTTnet.Protocol.MqttQualityOfServiceLevel.AtLeastOnce, retain: true);
    }

    private Invoked Plant() => Invoke("plant", _carts, "--set", "time.duration=1", "--out", _folder["plant"], "--no-report");

    private Invoked Agent(int id, params string[] more) =>
        Invoke(["agent", _carts, "--id", $"{id}", "--checkpoint", _folder[$"{id}.json"], .. more]);

    private Invoked Invoke(params string[] arguments)
    {
        Invoked invoked = new([.. arguments, "--broker", _broker.Address]);
        _started.Add(invoked);
        return invoked;
    }
}
