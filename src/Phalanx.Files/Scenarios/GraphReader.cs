using Phalanx.Files.Input;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;
using Phalanx.Graphs;

namespace Phalanx.Files.Scenarios;

/// <summary>Reads [graph], and makes sure that the leader reaches every follower.</summary>
internal static class GraphReader
{
    /// <summary>The graph; null after an error.</summary>
    public static Graph? Read(Section section, Binder binder)
    {
        string? form = section.Table.Alternatives.FirstOrDefault(section.Has);
        section.Default("pinning", new NumberNode(default, form is null ? 1 : 0));
        double[]? pinning = binder.EachFollower(section, "pinning");
        if (pinning is not null && Array.FindIndex(pinning, gain => gain < 0) is >= 0 and var wrong)
        {
            section.Fail("pinning", $"is {Wording.Number(pinning[wrong])} for follower {wrong + 1}. It must be 0 or more.");
        }

        // Faulty pinning still lets the links be checked.
        double[] gains = pinning is null || section.Faulty.Contains("pinning") ? new double[binder.Followers.Count] : pinning;
        Graph? graph = (form, form is null ? ListNode.Empty : section[form]) switch
        {
            ("kind", TextNode kind) => FromShape(section, Keyword.Parse<GraphShape>(kind.Value), gains),
            ("adjacency", ListNode rows) => FromAdjacency(section, rows, gains, binder.Followers),
            (_, ListNode edges) => FromEdges(section, edges, gains),
            _ => null,
        };
        if (graph is null || pinning is null || section.IsFaulty)
        {
            return null;
        }

        if (graph.Unreachable() is not [var first, ..] lost)
        {
            return graph;
        }

        bool nonePinned = lost.Count == graph.Count;
        section.Fail(
            nonePinned || form is null ? "pinning" : form,
            $"leaves {Wording.Named("follower", lost, most: 6)} out of the leader's reach. " + (nonePinned
                ? "Pin at least one, as in pinning = \"i == 1\"."
                : $"Give follower {first} a pinning gain above 0, or let it hear a follower that is reached."));
        return null;
    }

    private static Graph? FromShape(Section section, GraphShape shape, double[] pinning)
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

    private static Graph? FromAdjacency(Section section, ListNode rows, double[] pinning, Size followers)
    {
        if (!Binder.HasSize(section, "adjacency", rows, followers))
        {
            return null;
        }

        foreach ((int k, ListNode row) in rows.Items.Cast<ListNode>().Index())
        {
            if (Binder.HasSize(section, "adjacency", row, followers, "has a row of")
                && row.Items[k] is NumberNode { Value: not 0 } loop)
            {
                section.Fail("adjacency", $"lets follower {k + 1} hear itself. Put 0 on the diagonal.", loop);
            }
        }

        return section.Faulty.Contains("adjacency") ? null : Graph.FromAdjacency(rows.ToRows(), pinning);
    }

    private static Graph? FromEdges(Section section, ListNode edges, double[] pinning)
    {
        int count = pinning.Length;
        Dictionary<int, double>[] heard = [.. pinning.Select(gain => gain > 0 ? new Dictionary<int, double> { [0] = gain } : [])];
        bool IsAgent(double id, int least) => double.IsInteger(id) && id >= least && id <= count;
        foreach (Node edge in edges.Items)
        {
            double[] parts = edge.ToNumbers();
            string? fault = parts switch
            {
                { Length: not (2 or 3) } => "that is not [from, to] or [from, to, weight].",
                [var from, var to, ..] when !IsAgent(from, 0) || !IsAgent(to, 1) =>
                    $"with an end that is no agent. It runs from the leader (0) or a follower to a follower, 1 to {count}.",
                [var from, var to, ..] when from == to => "from a follower to itself. Remove it.",
                [_, _, < 0] => "with a negative weight.",
                _ when !heard[(int)parts[1] - 1].TryAdd((int)parts[0], parts.Length == 3 ? parts[2] : 1) =>
                    $"that {(parts[0] == 0 ? "pinning or " : "")}an earlier link already gives. Keep one of the two.",
                _ => null,
            };
            if (fault is not null)
            {
                section.Fail("edges", $"has a link {fault}", edge);
            }
        }

        return section.Faulty.Contains("edges")
            ? null
            : new Graph(heard.Select(links => links.Select(link => new Link(link.Key, link.Value))));
    }
}
