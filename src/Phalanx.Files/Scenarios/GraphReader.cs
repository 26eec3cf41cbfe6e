using Phalanx.Files.Expressions;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;
using Phalanx.Graphs;
using Phalanx.Numerics;

namespace Phalanx.Files.Scenarios;

/// <summary>Reads the links of [graph] or [coupling]. One whose weight varies has the highest that it takes in the run.</summary>
internal sealed class GraphReader(Section section, Section time, Binder binder)
{
    private const Dependence OfWeight = Dependence.Follower | Dependence.Time;

    /// <summary>In a longer run, a weight is looked at in evenly spaced steps.</summary>
    private const long MostLooks = 2_000_000;

    private readonly string? _form = section.Table.Alternatives.FirstOrDefault(section.Has);
    private readonly Dictionary<Term, Kernel?> _kernels = [];
    private readonly Dictionary<Term, FixedValues> _constants = [];
    private readonly Dictionary<(int Listener, int Speaker), Evaluator> _varying = [];

    /// <summary>Who hears whom, once it is sure that nobody is left out; null after an error.</summary>
    public Graph? Read()
    {
        if (ReadLinks(pinning: _form is null && !section.Has("leaders") ? 1 : 0) is not { } graph)
        {
            return null;
        }

        try
        {
            graph = section["leaders"] is { } leaders ? graph.WithLeaders(leaders.ToNumbers().Select(id => (int)id)) : graph;
        }
        catch (SettingException objection)
        {
            section.Fail("leaders", objection.Problem);
            return null;
        }

        if (graph.Unreachable() is not [var first, ..] lost)
        {
            return graph;
        }

        string who = Wording.Named("follower", lost, most: 6), ever = _kernels.Count == 0 ? "" : ", even over time";
        bool nonePinned = lost.Count == graph.Count;
        (string key, string fault) = graph.Leaders switch
        {
            null => (nonePinned || _form is null ? "pinning" : _form, $"leaves {who} out of the leader's reach{ever}. " + (nonePinned
                ? "Pin at least one, as in pinning = \"i == 1\"."
                : $"Give follower {first} a pinning gain above 0, or let it hear a follower that is reached.")),
            [] => (_form ?? "leaders", $"leaves {who} out{ever}, so the team cannot agree. Let follower {first} hear one of the others."),
            _ => (_form ?? "leaders", $"leaves {who} out of every leader's reach{ever}. Let follower {first} hear one that is reached."),
        };
        section.Fail(key, fault);
        return null;
    }

    /// <summary>The links, with a default for the pinning; null after an error.</summary>
    public Graph? ReadLinks(double pinning)
    {
        section.Default("pinning", new NumberNode(default, pinning));

        // Faulty pinning still lets the links be checked.
        Term[]? terms = binder.Vector(section, "pinning", binder.Followers, OfWeight);
        double[] gains = [.. terms?.Select((term, k) => Weigh("pinning", term, k + 1, 0)) ?? new double[binder.Followers.Count]];
        Graph? graph = (_form, _form is null ? ListNode.Empty : section[_form]) switch
        {
            ("kind", TextNode kind) => FromShape(Keyword.Parse<GraphShape>(kind.Value), gains),
            ("adjacency", ListNode rows) => FromAdjacency(rows, gains),
            (_, ListNode edges) => FromEdges(edges, gains),
            _ => null,
        };
        return graph is null || terms is null || section.IsFaulty ? null
            : _varying.Count == 0 ? graph
            : graph.WithSchedule(ScheduleOf(graph));
    }

    private LinkSchedule ScheduleOf(Graph graph)
    {
        Evaluator? Varying((int, int) link) => _varying.TryGetValue(link, out Evaluator one) ? one : null;
        Dictionary<(int, int), (double Peak, Evaluator? Varying)> weights = Enumerable.Range(1, graph.Count)
            .SelectMany(id => graph.HeardBy(id).Select(link => (Key: (id, link.From), link.Weight)))
            .ToDictionary(link => link.Key, link => (link.Weight, Varying(link.Key)));
        return (listener, speaker, at) => weights[(listener, speaker)] switch { var (peak, varying) => varying?.ValueAt(at) ?? peak };
    }

    private double Weigh(string key, Node node, int index, int listener, int speaker) =>
        node is NumberNode number ? number.Value
        : binder.Entry(section, key, node, index, OfWeight) is { } term ? Weigh(key, term, listener, speaker, node)
        : Faulty(key);

    /// <summary>A link's highest weight; 0 after an error.</summary>
    private double Weigh(string key, Term term, int listener, int speaker, Node? node = null)
    {
        double peak = 0;
        foreach ((double at, double weight) in section.Faulty.Contains(key) ? [] : Weights(key, term, listener, speaker))
        {
            if (weight is not (>= 0 and < double.PositiveInfinity))
            {
                string when = term.IsFixed ? "" : $" at t = {Wording.Number(at)}", rule = weight < 0 ? "0 or more" : "finite";
                section.Fail(key, $"is {Wording.Number(weight)} for follower {listener}{when}. It must be {rule}.", node);
                return 0;
            }

            peak = Math.Max(peak, weight);
        }

        // Pinning that is never up leaves its link to an edge.
        if (peak == 0)
        {
            _varying.Remove((listener, speaker));
        }

        return peak;
    }

    private IEnumerable<(double Time, double Weight)> Weights(string key, Term term, int listener, int speaker)
    {
        if (term.IsFixed)
        {
            FixedValues constant = _constants.TryGetValue(term, out FixedValues? known) ? known : _constants[term] = new([term]);
            yield return (0, constant.Of(listener)[0]);
        }
        else if (KernelOf(key, term) is { } code)
        {
            Evaluator evaluator = _varying[(listener, speaker)] = code.For(listener);
            double period = time.Number("step") ?? 1;
            long last = Clock.FirstStepFrom(time.Number("duration") ?? 0, period);
            for (long step = 0; step <= last; step += 1 + (last / MostLooks))
            {
                yield return (Clock.TimeOf(step, period), evaluator.ValueAt(Clock.TimeOf(step, period)));
            }
        }
    }

    private Kernel? KernelOf(string key, Term term) =>
        _kernels.TryGetValue(term, out Kernel? known) ? known : _kernels[term] = Binder.Compile(section, key, [term]);

    /// <summary>An expression's own error has been noted. The links are then not judged.</summary>
    private double Faulty(string key)
    {
        section.GiveUp(key);
        return 0;
    }

    private Graph? FromShape(GraphShape shape, double[] pinning)
    {
        if (shape == GraphShape.Complete && (long)pinning.Length * pinning.Length > ScenarioLimits.Links)
        {
            section.Fail(
                "kind",
                $"gives more than the limit of {Wording.Count(ScenarioLimits.Links, "link")}. Use \"grid\", or fewer followers.");
            return null;
        }

        return Graph.FromShape(shape, pinning);
    }

    private Graph? FromAdjacency(ListNode rows, double[] pinning)
    {
        const string Key = "adjacency";
        Size followers = binder.Followers;
        if (!Binder.HasSize(section, Key, rows, followers))
        {
            return null;
        }

        double[][] weights = new double[followers.Count][];
        foreach ((int k, ListNode row) in rows.Items.Cast<ListNode>().Index())
        {
            if (Binder.HasSize(section, Key, row, followers, "has a row of"))
            {
                weights[k] = [.. row.Items.Select((node, j) => Weigh(Key, node, (k * followers.Count) + j, k + 1, j + 1))];
                if (weights[k][k] != 0)
                {
                    section.Fail(Key, $"lets follower {k + 1} hear itself. Put 0 on the diagonal.", row.Items[k]);
                }
            }
        }

        return section.Faulty.Contains(Key) ? null : Graph.FromAdjacency(weights, pinning);
    }

    private Graph? FromEdges(ListNode edges, double[] pinning)
    {
        const string Key = "edges";
        int count = pinning.Length;
        Dictionary<int, double>[] heard = [.. pinning.Select(gain => gain > 0 ? new Dictionary<int, double> { [0] = gain } : [])];
        int? AgentOf(Node end, int least) =>
            end is NumberNode { Value: var id } && double.IsInteger(id) && id >= least && id <= count ? (int)id : null;
        string? Add(IReadOnlyList<Node> parts, int index) =>
            (parts.Count is 2 or 3 ? (AgentOf(parts[0], 0), AgentOf(parts[1], 1)) : (-1, -1)) switch
            {
                (-1, _) => "that is not [from, to] or [from, to, weight].",
                (null, _) or (_, null) =>
                    $"with an end that is no agent. It runs from the leader (0) or a follower to a follower, 1 to {count}.",
                var (from, to) when from == to => "from a follower to itself. Remove it.",
                _ when parts is [_, _, NumberNode { Value: < 0 }] => "with a negative weight.",
                (int from, int to) => heard[to - 1].TryAdd(from, parts.Count == 3 ? Weigh(Key, parts[2], index, to, from) : 1) ? null
                    : $"that {(from == 0 ? "pinning or " : "")}an earlier link already gives. Keep one of the two.",
            };

        foreach ((int index, ListNode edge) in edges.Items.Cast<ListNode>().Index())
        {
            if (Add(edge.Items, index) is { } fault)
            {
                section.Fail(Key, $"has a link {fault}", edge);
            }
        }

        return section.Faulty.Contains(Key) ? null : new Graph(heard.Select(links => links.Select(link => new Link(link.Key, link.Value))));
    }
}
