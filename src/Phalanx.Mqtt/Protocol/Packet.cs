namespace Phalanx.Mqtt.Protocol;

/// <summary>Whose topic a packet is on, and which.</summary>
internal readonly record struct Address(int Agent, Subject Subject)
{
    /// <summary>Whether the broker keeps the last message, for those who subscribe later.</summary>
    public bool IsRetained => Subject is Subject.Status or Subject.Arming;
}

/// <summary>One MQTT message.</summary>
internal readonly record struct Packet(Address Address, byte[] Payload)
{
    /// <summary>Whether the broker is not to keep it, though it keeps others of its topic.</summary>
    public bool IsFleeting { get; init; }
}
