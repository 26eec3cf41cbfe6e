using System.Text.Json.Nodes;
using Phalanx.Files.Scenarios.Format;

namespace Phalanx.Mqtt.Protocol;

/// <summary>Whether an agent hears a neighbour.</summary>
internal enum Hearing
{
    Never,
    Live,
    Lost,
}

/// <summary>What an agent's status says of one neighbour.</summary>
/// <param name="Id">The neighbour; 0 is the leader.</param>
/// <param name="Hearing">Whether it is heard.</param>
/// <param name="ClockOffset">What is added to its steps to get this agent's.</param>
internal sealed record Contact(int Id, Hearing Hearing, long ClockOffset)
{
    public static string NameOf(int id) => id == 0 ? "the leader" : $"agent {id}";

    public static Contact From(Fields fields) => new(
        (int)fields.Whole("id", most: int.MaxValue),
        Enum.GetValues<Hearing>().FirstOrDefault(hearing => Keyword.Of(hearing) == fields.Text("heard")),
        fields.Whole("clock_offset", -Fields.LargestWhole));

    public JsonObject ToJson() => new() { ["id"] = Id, ["heard"] = Keyword.Of(Hearing), ["clock_offset"] = ClockOffset };
}
