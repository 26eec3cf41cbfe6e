using Phalanx.Numerics;

namespace Phalanx.Graphs;

/// <summary>
/// The weight with which a follower hears an agent at a time: 0 while their link is down. It is called from several threads, but for one
/// listener from one at a time.
/// </summary>
public delegate double LinkSchedule(int listener, int speaker, double time);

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

    /// <summary>The followers that lead in place of agent 0; none if the team has only to agree, and null if agent 0 leads.</summary>
    public IReadOnlyList<int>? Leaders { get; private init; }

    /// <summary>The weights as they vary; null if they do not. A run is judged on the graph's own weights all the same.</summary>
    public LinkSchedule? Schedule { get; private init; }

    /// <summary>
    /// This graph with agent 0 above its leaders, so that H is regular. A team that has only to agree is pinned at one of its roots.
    /// </summary>
    internal Graph Grounded
    {
        get
        {
            HashSet<int> roots = Leaders is [] ? [StrongComponents.Of(this)[0][0]] : [.. Leaders ?? []];
            return roots.Count == 0 ? this : new(_links.Select((links, k) => roots.Contains(k + 1) ? [new(0), .. links] : links));
        }
    }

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

    /// <summary>
    /// This graph without agent 0. The given followers lead: they hear nobody and get no command, and the others' slots are the mixtures
    /// of them that the graph gives. With none, the team has only to agree.
    /// </summary>
    /// <exception cref="SettingException">One is no follower, or somebody hears agent 0.</exception>
    public Graph WithLeaders(params IEnumerable<int> leaders)
    {
        HashSet<int> ids = [.. leaders];
        SettingException.Require(ids.All(id => id >= 1 && id <= Count), "graph.leaders", $"must be followers, 1 to {Count}");
        SettingException.Require(
            _links.All(links => links is not [{ From: 0 }, ..]), "graph.leaders", "leaves no agent 0 to hear, so remove the pinning");
        return new(_links.Select((links, k) => ids.Contains(k + 1) ? [] : links)) { Leaders = [.. ids.Order()], Schedule = Schedule };
    }

    /// <summary>This graph with weights that vary. Give it every link that is ever up, at its highest weight.</summary>
    public Graph WithSchedule(LinkSchedule schedule) => new(_links) { Leaders = Leaders, Schedule = schedule };

    /// <summary>The agents that a follower hears, by rising number.</summary>
    public IReadOnlyList<Link> HeardBy(int id) => _links[id - 1];

    /// <summary>The followers that no chain of links connects to a leader, or else to the team's root.</summary>
    internal IReadOnlyList<int> Unreachable() => [.. Enumerable.Range(1, Count).Except(Grounded.Reached(_ => true))];

    /// <summary>This graph with only some of its links, each given by its listener.</summary>
    internal Graph Where(Func<int, Link, bool> keeps) =>
        new(_links.Select((links, k) => links.Where(link => keeps(k + 1, link)))) { Leaders = Leaders };

    /// <exception cref="SettingException">The schedule gives a weight that is negative or not finite.</exception>
    internal double WeightAt(int listener, Link link, double time) => Schedule?.Invoke(listener, link.From, time) switch
    {
        null => link.Weight,
        >= 0 and < double.PositiveInfinity and double weight => weight,
        var wrong => throw new SettingException(
            "graph", FormattableString.Invariant($"gives follower {listener} the weight {wrong} for agent {link.From} at t = {time:G6}")),
    };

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
