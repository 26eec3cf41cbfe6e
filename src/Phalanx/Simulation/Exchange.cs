using Phalanx.Graphs;

namespace Phalanx.Simulation;

/// <summary>
/// The order in which one thread's followers observe and act. Each acts as soon as all that it hears have observed, while its own data
/// are still in the cache. One that hears another thread's followers must wait until that thread is through.
/// </summary>
internal sealed class Exchange
{
    /// <summary>For the followers from one index up to another, counted from 0.</summary>
    public Exchange(Graph graph, int first, int end)
    {
        int LastHeard(int index) => graph.HeardBy(index + 1).Where(link => link.From != 0)
            .Select(link => link.From > first ? link.From - 1 : end).Append(index).Max();
        IEnumerable<int> indices = Enumerable.Range(first, end - first);
        ILookup<int, int> actAfter = indices.ToLookup(index => Math.Min(LastHeard(index), end));
        Turn[] early = [.. indices.SelectMany(index => actAfter[index].Select(Acting).Prepend(new(index, Acts: false)))];
        Turns = [.. early, .. actAfter[end].Select(Acting)];
        FirstLate = early.Length;
    }

    public Turn[] Turns { get; }

    /// <summary>The turns from here on come after every thread's earlier ones.</summary>
    public int FirstLate { get; }

    private static Turn Acting(int index) => new(index, Acts: true);

    /// <summary>A follower acts, or else observes.</summary>
    public readonly record struct Turn(int Index, bool Acts);
}
