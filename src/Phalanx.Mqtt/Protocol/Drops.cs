using System.Text.Json.Nodes;
using Phalanx.Files.Scenarios.Format;

namespace Phalanx.Mqtt.Protocol;

/// <summary>Why a message was dropped.</summary>
internal enum Drop
{
    Malformed,
    Oversized,
    Stale,
    Repeated,
    Early,
    Overflow,
}

/// <summary>Counts dropped messages, from any thread. Only the first of each kind is logged, so a flood cannot fill the log.</summary>
internal sealed class Drops(Topics topics, Action<string> log)
{
    private readonly long[] _counts = new long[Enum.GetValues<Drop>().Length];

    public long this[Drop kind] => Interlocked.Read(ref _counts[(int)kind]);

    public void Add(Drop kind, Address address, string why)
    {
        if (Interlocked.Increment(ref _counts[(int)kind]) == 1)
        {
            log($"dropped a message on {topics.Of(address)} ({Keyword.Of(kind)}): {why}. More of this kind are only counted.");
        }
    }

    public Dictionary<Drop, long> ToDictionary() => Enum.GetValues<Drop>().ToDictionary(kind => kind, kind => this[kind]);

    public static JsonObject ToJson(IReadOnlyDictionary<Drop, long> counts) =>
        new(counts.Select(count => KeyValuePair.Create(Keyword.Of(count.Key), (JsonNode?)count.Value)));

    /// <summary>"2 stale, 1 repeated", or "none".</summary>
    public static string Describe(IEnumerable<KeyValuePair<Drop, long>> counts)
    {
        string[] parts = [.. counts.Where(count => count.Value > 0).Select(count => $"{count.Value} {Keyword.Of(count.Key)}")];
        return parts.Length == 0 ? "none" : string.Join(", ", parts);
    }
}
