namespace Phalanx.Graphs;

/// <summary>
/// How many liars per neighbourhood a graph tolerates. With f of them, true news of the leader reaches a follower that hears the leader, or
/// 2f + 1 followers that it has reached: f + 1 of those are honest, and outvote the rest.
/// </summary>
internal sealed class LiarTolerance
{
    /// <summary>The most followers that are tried as the listener of one new link.</summary>
    private const int MostTried = 64;
    private readonly List<int>[] _heard;
    private readonly List<int>[] _listeners;

    public LiarTolerance(Graph graph)
    {
        _heard = [.. Enumerable.Range(0, graph.Count + 1).Select(_ => new List<int>())];
        _listeners = [.. _heard.Select(_ => new List<int>())];
        foreach (int id in Followers)
        {
            foreach (Link link in graph.HeardBy(id))
            {
                Add(link.From, id);
            }
        }
    }

    private IEnumerable<int> Followers => Enumerable.Range(1, _heard.Length - 1);

    /// <summary>The most liars that it tolerates; null for any number, as when every follower hears the leader.</summary>
    public int? Liars()
    {
        if (_listeners[0].Count == _heard.Length - 1)
        {
            return null;
        }

        int liars = 0;
        while (Exposed(liars + 1).Length == 0)
        {
            liars++;
        }

        return liars;
    }

    /// <summary>The followers that so many liars could keep from the truth.</summary>
    public int[] Exposed(int liars)
    {
        int[] lacking = Lacking(liars);
        return [.. Followers.Where(id => lacking[id] > 0)];
    }

    /// <summary>
    /// Adds links, one at a time, until it tolerates so many liars. Each goes to a follower that lacks the fewest, and among those to the
    /// one through which the news then spreads farthest. That finds few links, but not always the fewest.
    /// </summary>
    public IEnumerable<(int From, int To)> AddLinks(int liars)
    {
        for (int[] lacking = Lacking(liars); lacking.Any(count => count > 0); lacking = Lacking(liars))
        {
            int fewest = lacking.Where(count => count > 0).Min();
            int listener = Followers.Where(id => lacking[id] == fewest).Take(MostTried)
                .MaxBy(id => Lacking(liars, id).Count(count => count <= 0));
            int speaker = Speaker(listener, lacking);
            Add(speaker, listener);
            yield return (speaker, listener);
        }
    }

    private void Add(int from, int to)
    {
        _heard[to].Add(from);
        _listeners[from].Add(to);
    }

    /// <summary>For each follower, how many more informed neighbours it would need; 0 or less once the news has reached it.</summary>
    private int[] Lacking(int liars, int? alsoInformed = null)
    {
        int[] lacking = [0, .. Followers.Select(id => id == alsoInformed || _heard[id].Contains(0) ? 0 : (2 * liars) + 1)];
        for (Queue<int> informed = new(Followers.Where(id => lacking[id] == 0)); informed.TryDequeue(out int speaker);)
        {
            foreach (int listener in _listeners[speaker].Where(id => --lacking[id] == 0))
            {
                informed.Enqueue(listener);
            }
        }

        return lacking;
    }

    /// <summary>
    /// An informed follower that a listener does not hear yet, two links away if there is one; the leader if there are too few.
    /// </summary>
    private int Speaker(int listener, int[] lacking)
    {
        IEnumerable<int> near = _heard[listener].Concat(_listeners[listener]).SelectMany(id => _heard[id].Concat(_listeners[id]));
        int[] speakers = [.. near.Concat(Followers).Distinct().Where(id => id > 0 && lacking[id] <= 0 && !_heard[listener].Contains(id))];
        return speakers.Length >= lacking[listener] ? speakers[0] : 0;
    }
}
