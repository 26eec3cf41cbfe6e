using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using Phalanx.Mqtt.Tests.Support;
using Phalanx.Mqtt.Transport;

namespace Phalanx.Mqtt.Tests;

public sealed class ConnectionTests : IDisposable
{
    private const string Password = "pässword with spaces";
    private readonly TemporaryFolder _folder = new();
    private readonly string[] _scenario;

    public ConnectionTests() => _scenario =
        [_folder.Write("carts.toml", Carts.Text), "--set", "followers.count=1", "--set", "graph.kind=chain", "--set", "time.duration=1"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void TlsAndAPasswordAdmitTheRightAgentAlone()
    {
        MakeCertificate("broker", IPAddress.Loopback);
        MakeCertificate("stranger", IPAddress.Loopback);
        string[] login = ["--username", "robot", "--password-file", _folder.Write("password", $"\uFEFF{Password}\r\n")];
        string[] trust = ["--ca-file", _folder["broker-ca.pem"]];
        using Invoked plant = Plant([.. login, "--certificate", _folder["broker.pem"], "--key", _folder["broker.key"]]);
        string Refused(params string[] arguments) => Invoked.Run(2, Agent(plant.Broker, arguments));

        Assert.Contains("not signed by a trusted authority", Refused([.. login, "--tls"]));
        Assert.Contains("not signed by a trusted authority", Refused([.. login, "--ca-file", _folder["stranger-ca.pem"]]));
        Assert.Contains("refused the user name or password", Refused(trust));
        Assert.Contains("refused the user name or password", Refused([.. trust, .. login[..3], _folder.Write("wrong", "guess")]));
        Assert.Contains("refused the user name or password", Refused([.. trust, "--username", "other", .. login[2..]]));
        using (Invoked plain = new(Agent(plant.Broker)))
        {
            plain.Says("It may expect --tls");
        }

        using Child agent = Child.Dotnet(
            "Phalanx.Cli", _folder.Path, Agent(plant.Broker, trust), (Security.UsernameVariable, "robot"),
            (Security.PasswordVariable, Password));
        agent.Exits();
        Assert.DoesNotContain(Password, plant.Exits() + agent.Output);
    }

    [Needs(Mosquitto.Variable, Mosquitto.What)]
    public void MosquittoIsSentTheClientsIntermediateAndItsRefusalEndsTheProcess()
    {
        Array.ForEach(["broker", "client", "stranger"], name => MakeCertificate(name, IPAddress.Loopback));
        using Mosquitto broker = new(
            _folder, $"cafile {_folder["client-ca.pem"]}", $"certfile {_folder["broker.pem"]}", $"keyfile {_folder["broker.key"]}",
            "require_certificate true");
        string[] Showing(string certificate, string key) =>
            Agent(broker.Address, "--ca-file", _folder["broker-ca.pem"], "--certificate", _folder[certificate], "--key", _folder[key]);

        using (Invoked admitted = new(Showing("client.pem", "client.key")))
        {
            admitted.Says("connected to the broker");
        }

        Assert.Contains("refused the client certificate", Invoked.Run(2, Showing("stranger.pem", "stranger.key")));
        Assert.Contains("refused the client certificate", Invoked.Run(2, Showing("client-alone.pem", "client.key")));
        Assert.Contains("asks for a client certificate", Invoked.Run(2, Agent(broker.Address, "--ca-file", _folder["broker-ca.pem"])));
    }

    [Fact]
    public void ACertificateForAnotherHostIsRefused()
    {
        MakeCertificate("broker", IPAddress.Parse("127.0.0.2"));
        using Invoked plant = Plant("--certificate", _folder["broker.pem"], "--key", _folder["broker.key"]);
        Assert.Contains("is not for '127.0.0.1'", Invoked.Run(2, Agent(plant.Broker, "--ca-file", _folder["broker-ca.pem"])));
    }

    [Fact]
    public void TheEmbeddedBrokerListensOnLoopbackAloneAndNamesAPortInUse()
    {
        using Invoked plant = Plant();
        IPEndPoint expected = IPEndPoint.Parse(plant.Broker);
        IPEndPoint[] listeners = IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners();
        Assert.Equal([expected], listeners.Where(listener => listener.Port == expected.Port));
        Assert.Contains(
            "cannot listen on", Invoked.Run(2, ["plant", .. _scenario, "--listen", $"{expected.Port}", "--out", _folder["b"]]));
    }

    [Fact]
    public void AnAgentMayStartBeforeItsBroker()
    {
        using WatchedBroker early = new();
        early.Stop();
        using Invoked agent = new(Agent(early.Address));
        agent.Says("waiting for the broker");
        Invoked.Run(0, ["plant", .. _scenario, "--listen", early.Address, "--out", _folder["out"], "--no-report"]);
        Assert.Contains("26 steps, 0 without every neighbour", agent.Exits());
    }

    [Fact]
    public void ALinkThatGoesDeadWithoutClosingIsGivenUpAndMadeAgain()
    {
        using TcpListener listener = new(IPAddress.Loopback, 0);
        listener.Start();
        using Invoked agent = new(Agent($"{listener.LocalEndpoint}"));
        Waiting.Until(listener.Pending, () => agent.Output);
        using Socket mute = listener.AcceptSocket();

        // It accepts the connection and all three subscriptions, as MQTT 5 spells that, and then never speaks again.
        byte[] packet = new byte[4096];
        mute.Receive(packet);
        mute.Send([0x20, 3, 0, 0, 0]);
        mute.Receive(packet);
        mute.Send([0x90, 6, packet[2], packet[3], 0, 0, 0, 0]);

        agent.Says("(?s)connected to the broker.*lost the broker");
        Waiting.Until(listener.Pending, () => agent.Output);
    }

    [Fact]
    public void ASecondProcessWithTheSameIdTakesOver()
    {
        using WatchedBroker broker = new();
        using Invoked first = new(Agent(broker.Address));
        first.Says("connected");
        using Invoked second = new(Agent(broker.Address));
        Assert.Contains("another process has joined as agent-1", first.Exits(1));
    }

    [Fact]
    public void WaitingEndsAtTheTimeoutWithWhatIsMissing()
    {
        using Invoked plant = Plant("--timeout", "0.2");
        Assert.Contains("no command for step 0 came within 0.2 s from agent 1", plant.Exits(1));
        Assert.False(Directory.Exists(_folder["out"]));

        using WatchedBroker broker = new();
        Assert.Contains("no measurement came on a/b/v1/1/measurement",
            Invoked.Run(1, Agent(broker.Address, "--timeout", "0.2", "--prefix", "a/b")));
    }

    private Invoked Plant(params string[] arguments) =>
        new(["plant", .. _scenario, "--listen", "0", "--out", _folder["out"], "--no-report", .. arguments]);

    private string[] Agent(string broker, params string[] arguments) =>
        ["agent", .. _scenario, "--id", "1", "--broker", broker, "--no-checkpoint", .. arguments];

    private void MakeCertificate(string name, IPAddress host) => Certificates.Make(_folder, name, host);
}
