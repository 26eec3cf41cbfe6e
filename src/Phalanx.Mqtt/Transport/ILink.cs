using Phalanx.Mqtt.Protocol;

namespace Phalanx.Mqtt.Transport;

/// <summary>A process's way to its team. What arrives goes to an <see cref="Inbox"/>. Disposing sends what is still queued.</summary>
internal interface ILink : IDisposable
{
    /// <summary>How many times it has reached the broker.</summary>
    int Connections { get; }

    /// <summary>A sentence on the first packet that was too large for the broker; null if none was.</summary>
    string? Refusal => null;

    void Start();

    /// <summary>Sends a packet at most once, without waiting for the network. While the broker is away, packets are lost.</summary>
    void Publish(Packet packet);
}

/// <summary>Who a process is to the broker.</summary>
/// <param name="Role">Unique in the team. A process that comes with the same role takes over the connection.</param>
/// <param name="Filters">The topics to subscribe to.</param>
/// <param name="Will">What the broker says for it, retained, when it is gone.</param>
internal sealed record Identity(string Role, IReadOnlyList<string> Filters, Packet? Will = null)
{
    /// <summary>A filter that the process can do without, if the broker denies it.</summary>
    public string? Optional { get; init; }

    /// <summary>A name that no other process has.</summary>
    public static string NewInstance() => Guid.NewGuid().ToString("N")[..12];
}
