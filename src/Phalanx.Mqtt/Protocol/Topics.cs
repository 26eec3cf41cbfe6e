using System.Globalization;
using System.Text;
using Phalanx.Files.Input;

namespace Phalanx.Mqtt.Protocol;

/// <summary>The last level of a topic.</summary>
internal enum Subject
{
    Measurement,
    Message,
    Command,
    Status,
    Report,
    Arming,
    Position,
}

/// <summary>Names the topics of one team: PREFIX/v1/AGENT/SUBJECT, where agent 0 is the leader.</summary>
internal sealed class Topics
{
    public const string DefaultPrefix = "phalanx";

    /// <summary>Stands for the agent in a topic of the whole team.</summary>
    public const int Team = -1;
    private const int LongestPrefix = 200;
    private static readonly string[] Names = ["measurement", "message", "command", "status", "report", "arming", "position"];

    /// <exception cref="InputException">A broker would take the prefix for more than a name.</exception>
    public Topics(string prefix = DefaultPrefix)
    {
        // Brokers drop a client that sends control characters or Unicode's non-characters.
        static bool IsPlain(Rune rune) => !Rune.IsControl(rune)
            && rune.Value is not ('+' or '#' or 0xFFFD or (>= 0xFDD0 and <= 0xFDEF)) && (rune.Value & 0xFFFE) != 0xFFFE;
        if (prefix.Length > LongestPrefix || prefix.StartsWith('$') || prefix.Split('/').Contains("")
            || !prefix.EnumerateRunes().All(IsPlain))
        {
            throw new InputException(
                new Place("--prefix"),
                $"{Wording.Quote(prefix)} cannot start a topic. Give names joined by '/', as in lab/team-1, "
                + $"without '+', '#' or a leading '$', and {LongestPrefix} characters at most.");
        }

        Prefix = prefix;
    }

    public string Prefix { get; }

    public string Of(int agent, Subject subject) =>
        $"{Prefix}/v1/{(agent == Team ? "team" : agent.ToString(CultureInfo.InvariantCulture))}/{Names[(int)subject]}";

    public string Of(Address address) => Of(address.Agent, address.Subject);

    /// <summary>The address of a follower's status topic; null for any other topic.</summary>
    public Address? StatusOf(string topic) =>
        topic.Split('/') is [.., var number, _] && int.TryParse(number, NumberStyles.None, CultureInfo.InvariantCulture, out int agent)
            && agent > 0 && topic == Of(agent, Subject.Status)
            ? new(agent, Subject.Status)
            : null;

    /// <summary>The filter for one subject of every agent.</summary>
    public string OfAll(Subject subject) => $"{Prefix}/v1/+/{Names[(int)subject]}";
}
