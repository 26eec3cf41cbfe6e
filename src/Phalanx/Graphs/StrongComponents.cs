namespace Phalanx.Graphs;

/// <summary>
/// The groups of followers that all hear one another, directly or not. H and the closed loop are block triangular in them, so
/// their eigenvalues are those of the blocks. That is cheaper, and far more accurate on a one-way chain, which is defective.
/// </summary>
internal static class StrongComponents
{
    /// <summary>Tarjan's algorithm, with a stack of its own so that a long chain cannot overflow the thread's.</summary>
    public static List<int[]> Of(Graph graph)
    {
        int[] order = new int[graph.Count + 1], lowest = new int[graph.Count + 1], nextLink = new int[graph.Count + 1];
        bool[] isPlaced = new bool[graph.Count + 1];
        Stack<int> path = new(), open = new();
        List<int[]> components = [];
        int visited = 0;
        void Visit(int id)
        {
            order[id] = lowest[id] = ++visited;
            path.Push(id);
            open.Push(id);
        }

        for (int root = 1; root <= graph.Count; root++)
        {
            if (order[root] == 0)
            {
                Visit(root);
            }

            while (path.TryPeek(out int id))
            {
                IReadOnlyList<Link> links = graph.HeardBy(id);
                if (nextLink[id] < links.Count)
                {
                    int from = links[nextLink[id]].From;
                    if (from != 0 && order[from] == 0)
                    {
                        Visit(from);
                        continue;
                    }

                    lowest[id] = from == 0 || isPlaced[from] ? lowest[id] : Math.Min(lowest[id], lowest[from]);
                    nextLink[id]++;
                    continue;
                }

                path.Pop();
                if (lowest[id] == order[id])
                {
                    List<int> members = [];
                    while (!isPlaced[id])
                    {
                        members.Add(open.Pop());
                        isPlaced[members[^1]] = true;
                    }

                    components.Add([.. members.Order()]);
                }
            }
        }

        return components;
    }
}
