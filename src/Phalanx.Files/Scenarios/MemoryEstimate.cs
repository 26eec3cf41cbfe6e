using Phalanx.Control;
using Phalanx.Files.Input;
using Phalanx.Simulation;

namespace Phalanx.Files.Scenarios;

/// <summary>Refuses a formation that is within every single limit, and still would not fit in memory.</summary>
internal static class MemoryEstimate
{
    /// <summary>Why the formation is too large, to follow the name of a key; or null.</summary>
    public static string? Refusal(Formation formation)
    {
        int count = formation.Followers.Count;
        double links = formation.Ids.Sum(id => formation.Graph!.HeardBy(id).Count);
        double messages = links * (1 + formation.Attacks.OfType<MessageAttack>().Sum(attack => attack.HeldSteps));
        double needed = messages * BytesOf(() => new AgentMessage(formation.States, formation.Inputs));

        // A small team cannot fill a machine, and the runs of a sweep should not pay for asking.
        if (count > 16)
        {
            int leastConnected = formation.Ids.MinBy(id => formation.Leads(id) ? int.MaxValue : formation.Graph!.HeardBy(id).Count);
            needed += count * BytesOf(() => formation.CreateController(leastConnected));
        }

        double available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        return needed <= available
            ? null
            : $"needs about {Wording.Number(needed / 1e9, 2)} GB of memory, and there is {Wording.Number(available / 1e9, 2)} GB. "
                + "Use fewer followers, or a smaller basis, replay stack or delay.";
    }

    private static double BytesOf(Func<object> create)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        GC.KeepAlive(create());
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
