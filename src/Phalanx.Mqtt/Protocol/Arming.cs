using System.Text;
using System.Text.Json.Nodes;

namespace Phalanx.Mqtt.Protocol;

/// <summary>Whether a team's commands may act. The broker and every agent keep a copy, and the highest serial is in force.</summary>
internal sealed record Arming(bool IsArmed, long Serial)
{
    public static readonly Address Address = new(Topics.Team, Subject.Arming);

    /// <summary>That of a team which has never been armed or disarmed.</summary>
    public static Arming Unused { get; } = new(IsArmed: true, Serial: 0);

    /// <summary>A stop button need not know the serial: its message counts as of the one in force, and disarming wins a tie.</summary>
    public static Arming From(Fields fields, long serialInForce)
    {
        bool isArmed = fields.Has("armed") ? fields.Flag("armed") : throw new FormatException("it has no 'armed'");
        return new(isArmed, isArmed || fields.Has("serial") ? fields.Whole("serial") : serialInForce);
    }

    public static Packet PacketOf(JsonObject json) => new(Address, Encoding.UTF8.GetBytes(json.ToJsonString()));

    public bool Overrules(Arming other) => Serial > other.Serial || (Serial == other.Serial && !IsArmed && other.IsArmed);

    public JsonObject ToJson() => new() { ["armed"] = IsArmed, ["serial"] = Serial };

    public Packet ToPacket() => PacketOf(ToJson());
}
