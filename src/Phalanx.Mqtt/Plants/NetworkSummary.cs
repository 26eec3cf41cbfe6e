using System.Text.Json.Nodes;
using Phalanx.Files.Input;
using Phalanx.Mqtt.Protocol;

namespace Phalanx.Mqtt.Plants;

/// <summary>How the network behaved in a run. It differs from run to run, so it is kept out of summary.json.</summary>
/// <param name="Speed">Simulated seconds per real second, as asked for; null in lockstep.</param>
/// <param name="Elapsed">The real seconds that the run took.</param>
/// <param name="Agents">The agents.</param>
/// <param name="Dropped">The messages that the plant dropped.</param>
internal sealed record NetworkSummary(
    double? Speed, double Elapsed, IReadOnlyList<RemoteAgent> Agents, IReadOnlyDictionary<Drop, long> Dropped)
{
    public const string Name = "network.json";

    /// <summary>Whether every agent has reported, and on the weights that it sent during the run. A chart of them needs both.</summary>
    public bool IsWhole => Agents.All(agent => agent.Report?.Controller.Weights.Length == agent.Readout.Weights.Length);

    public JsonObject ToJson() => new()
    {
        ["format"] = 1,
        ["mode"] = Speed is null ? "lockstep" : "paced",
        ["speed"] = Speed,
        ["wall_time"] = Math.Round(Elapsed, 3),
        ["dropped"] = Drops.ToJson(Dropped),
        ["agents"] = new JsonArray([.. Agents.Select(agent => agent.ToJson())]),
    };

    /// <summary>One line for a person.</summary>
    public string Describe()
    {
        IEnumerable<KeyValuePair<Drop, long>> all = Agents.SelectMany(agent => agent.Dropped?.AsEnumerable() ?? []).Concat(Dropped)
            .AggregateBy(count => count.Key, 0L, (sum, count) => long.CreateSaturating((Int128)sum + count.Value));
        return $"{(Speed is null ? "Lockstep" : "Paced")} over MQTT, in {Wording.Number(Elapsed, 3)} s of real time. "
            + $"Dropped messages: {Drops.Describe(all)}.";
    }

    /// <summary>Sentences on whatever sets this run apart from that of <c>phalanx run</c>.</summary>
    public IEnumerable<string> Notes()
    {
        (long late, long expired) = (Agents.Sum(agent => agent.StepsLate), Agents.Sum(agent => agent.StepsExpired));
        if (late + expired > 0)
        {
            yield return $"Over all followers, {Wording.Count(late, "step")} held an earlier command, and "
                + $"{Wording.Count(expired, "step")} had none that was valid and so no input. See {Name}.";
        }

        if (Agents.Where(agent => agent.Report is null).Select(agent => agent.Id).ToArray() is [_, ..] silent)
        {
            yield return $"No report came from {Wording.Named("agent", silent)}, so the learned controllers are not saved.";
        }

        foreach (string note in Agents.SelectMany(agent => agent.Notes))
        {
            yield return note;
        }
    }
}
