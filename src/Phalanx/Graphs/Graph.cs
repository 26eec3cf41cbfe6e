using Phalanx.Numerics;

namespace Phalanx.Graphs;

/// <summary>Who hears whom: a sparse, directed, weighted graph. Followers count from 1, and 0 is the leader.</summary>
public sealed class Graph
{
    /// <summary>
    /// The least share of a follower's coupling that goes to the leader when its news is relayed. Every mode of D⁻¹H then has a real part
    /// of at least this, on any graph, and a half is the guaranteed lower gain margin of a Riccati gain.
    /// </summary>
    internal const double LeaderShare = 0.5;
    private readonly Link[][] _links;

    /// <summary>A graph from what each follower hears, in order of their numbers. Links of weight 0 are left out.</summary>
    /// <exception cref="SettingException">A link is negative, repeated, a loop, or from an agent that does not exist.</exception>
    public Graph(IEnumerable<IEnumerable<Link>> heard)
    {
        _links = [.. heard.Select(links => links.Where(link => link.Weight != 0).OrderBy(link => link.From).ToArray())];
        for (int id = 1; id <= Count; id++)
        {
            int previous = -1;
            foreach ((int from, double weight) in _links[id - 1])
            {
                string? problem =
                    from < 0 || from > Count ? $"hears agent {from}, but the followers are 1 to {Count}"
                    : from == id ? "hears itself; remove that link"
                    : from == previous ? $"hears agent {from} twice; keep one link"
                    : !(weight > 0 && double.IsFinite(weight)) ? $"hears agent {from} with a weight that is negative or not finite"
                    : null;
                if (problem is not null)
                {
                    throw new SettingException("graph", $"is wrong: follower {id} {problem}");
                }

                previous = from;
            }
        }
    }

    /// <summary>The number of followers.</summary>
    public int Count => _links.Length;

    /// <summary>Every follower hears the leader alone, with gain 1.</summary>
    internal static Graph LeaderOnly(int count) => new(Enumerable.Repeat<Link[]>([new(0)], count));

    /// <summary>A graph from the matrix whose row i lists whom follower i hears, and the pinning gains.</summary>
    public static Graph FromAdjacency(double[][] adjacency, double[] pinning)
    {
        SettingException.RequireMatrix(adjacency, pinning.Length, pinning.Length, "graph.adjacency");
        return new(adjacency.Select((row, i) => row.Select((weight, j) => new Link(j + 1, weight)).Append(new(0, pinning[i]))));
    }

    /// <summary>A regular graph with links of weight 1, and one pinning gain per follower.</summary>
    public static Graph FromShape(GraphShape shape, double[] pinning)
    {
        int count = pinning.Length, columns = (int)Math.Ceiling(Math.Sqrt(count));
        IEnumerable<int> Heard(int i) => shape switch
        {
            GraphShape.Ring => [(i + 1) % count, (i + count - 1) % count],
            GraphShape.Chain => [i - 1, i + 1],
            GraphShape.Star => i == 0 ? Enumerable.Range(0, count) : [0],
            GraphShape.Grid => [i - columns, i + columns, i % columns > 0 ? i - 1 : -1, (i + 1) % columns > 0 ? i + 1 : -1],
            GraphShape.Complete => Enumerable.Range(0, count),
            _ => throw new ArgumentOutOfRangeException(nameof(shape)),
        };

        return new(Enumerable.Range(0, count).Select(i =>
            Heard(i).Where(j => j >= 0 && j < count && j != i).Distinct().Select(j => new Link(j + 1)).Append(new(0, pinning[i]))));
    }

    /// <summary>The agents that a follower hears, by rising number.</summary>
    public IReadOnlyList<Link> HeardBy(int id) => _links[id - 1];

    /// <summary>The followers that no chain of links connects to the leader. H = L + B is singular unless there is none.</summary>
    internal IReadOnlyList<int> Unreachable() => [.. Enumerable.Range(1, Count).Except(Reached(_ => true))];

    /// <summary>
    /// The graph with the leader's share raised wherever its news arrives through followers that relay; this one if that changes nothing.
    /// </summary>
    internal Graph Relayed(Func<int, bool> relays)
    {
        HashSet<int> reached = Reached(relays);
        Link[] Shared(Link[] links, int index)
        {
            double coupling = links.Sum(link => link.Weight), pinning = links is [{ From: 0 } first, ..] ? first.Weight : 0;
            double scale = (1 - LeaderShare) * coupling / (coupling - pinning);
            IEnumerable<Link> others = links.Where(link => link.From > 0).Select(link => new Link(link.From, scale * link.Weight));
            return reached.Contains(index + 1) && pinning < LeaderShare * coupling ? [new(0, LeaderShare * coupling), .. others] : links;
        }

        Link[][] shared = [.. _links.Select(Shared)];
        return shared.SequenceEqual(_links) ? this : new(shared);
    }

    /// <summary>
    /// χᵢ = Σⱼ aᵢⱼ(yᵢ - yⱼ) + bᵢ₀(yᵢ - y₀), where y, a state less its offset, holds one row per agent. Angles wrap link by link.
    /// </summary>
    internal void CoordinationError(int id, ReadOnlySpan<double> y, ReadOnlySpan<bool> isAngle, Span<double> chi)
    {
        int n = chi.Length;
        Link[] links = _links[id - 1];
        for (int j = 0; j < n; j++)
        {
            double sum = 0, own = y[(id * n) + j];
            foreach ((int from, double weight) in links)
            {
                double difference = own - y[(from * n) + j];
                sum += weight * (isAngle[j] ? Angle.Wrap(difference) : difference);
            }

            chi[j] = sum;
        }
    }

    /// <summary>The leader, and the followers that a chain of admitted followers connects to it.</summary>
    private HashSet<int> Reached(Func<int, bool> admits)
    {
        ILookup<int, int> listeners = Enumerable.Range(1, Count).Where(admits)
            .SelectMany(id => _links[id - 1].Select(link => (link.From, id)))
            .ToLookup(edge => edge.From, edge => edge.id);
        HashSet<int> reached = [0];
        for (Queue<int> frontier = new([0]); frontier.TryDequeue(out int speaker);)
        {
            foreach (int listener in listeners[speaker].Where(reached.Add))
            {
                frontier.Enqueue(listener);
            }
        }

        return reached;
    }
}
