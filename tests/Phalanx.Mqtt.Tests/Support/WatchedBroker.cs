using System.Text.Json.Nodes;
using Phalanx.Mqtt.Protocol;
using Phalanx.Mqtt.Transport;

namespace Phalanx.Mqtt.Tests.Support;

/// <summary>A broker on a free loopback port, whose traffic a test reads as plain JSON.</summary>
internal sealed class WatchedBroker : IDisposable
{
    private readonly Topics _topics = new();
    private readonly Inbox _inbox;
    private EmbeddedBroker _broker;
    private int _port;

    public WatchedBroker()
    {
        IEnumerable<Address> all =
            Enumerable.Range(0, 5).SelectMany(id => Enum.GetValues<Subject>().Select(subject => new Address(id, subject)));
        _inbox = new(_topics, all, new(_topics, _ => { }));
        Start();
    }

    public string Address => $"127.0.0.1:{_port}";

    public void Start()
    {
        _broker = new(new("127.0.0.1", _port), new(), _topics, _inbox, _ => { });
        _broker.Start();
        _port = _broker.Endpoint.Port;
    }

    public void Publish(int agent, Subject subject, string text) =>
        _broker.Publish(new(new(agent, subject), System.Text.Encoding.UTF8.GetBytes(text)));

    public void Forget() => _inbox.Take(0);

    /// <summary>Shows each message to a test until it is content, and gives that message.</summary>
    public JsonNode Until(Func<Address, JsonNode, bool> isContent, Func<string> what)
    {
        JsonNode found = null;
        Waiting.Until(
            () => _inbox.Take(0).Where(packet => packet.Payload is [(byte)'{', .., (byte)'}'])
                .Any(packet => isContent(packet.Address, found = JsonNode.Parse(packet.Payload))),
            what);
        return found;
    }

    public void Stop()
    {
        _broker?.Dispose();
        _broker = null;
    }

    public void Dispose() => Stop();
}
