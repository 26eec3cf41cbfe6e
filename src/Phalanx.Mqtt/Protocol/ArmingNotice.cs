namespace Phalanx.Mqtt.Protocol;

/// <summary>A message on the arming topic, as an agent reads it.</summary>
/// <param name="Arming">What it says.</param>
/// <param name="IsButton">Whether it is a stop without a serial of its own, which holds against every arming made before it.</param>
/// <param name="IsEcho">Whether an agent only repeats what it obeys, so that it is no new command.</param>
/// <param name="Prober">The instance of an agent that only tests whether it hears the topic; null for any other message.</param>
internal sealed record ArmingNotice(Arming Arming, bool IsButton, bool IsEcho, string? Prober)
{
    public static Packet Button => Arming.PacketOf(new() { ["armed"] = false });

    public static ArmingNotice From(Fields fields, long serialInForce)
    {
        // An agent of an earlier release repeats a button's stop with the serial 0.
        bool isButton = Arming.From(fields, serialInForce: 0) is { IsArmed: false, Serial: 0 };
        Arming arming = isButton ? new(IsArmed: false, serialInForce) : Arming.From(fields, serialInForce);
        return new(arming, isButton, fields.Flag("echo"), fields.Text("probe"));
    }

    public static Packet Echo(Arming arming) =>
        Arming.PacketOf(new() { ["armed"] = arming.IsArmed, ["serial"] = arming.Serial, ["echo"] = true });

    /// <summary>It overrules nothing, and must not take the place of what the broker has retained.</summary>
    public static Packet Probe(string instance) =>
        Arming.PacketOf(new() { ["armed"] = true, ["serial"] = 0, ["probe"] = instance }) with { IsFleeting = true };
}
