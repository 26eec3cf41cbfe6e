namespace Phalanx.Mqtt.Protocol;

/// <summary>Whose topic a packet is on, and which.</summary>
internal readonly record struct Address(int Agent, Subject Subject);

/// <summary>One MQTT message.</summary>
internal readonly record struct Packet(Address Address, byte[] Payload);
