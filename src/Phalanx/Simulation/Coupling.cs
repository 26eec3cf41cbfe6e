using Phalanx.Graphs;
using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>
/// Writes what one physical link adds to each of a follower's sums, before its weight, into a span that arrives filled with zeros. It is
/// called from several threads, but for one follower from one at a time.
/// </summary>
public delegate void LinkTerms(
    int follower, int other, double time, ReadOnlySpan<double> state, ReadOnlySpan<double> otherState, Span<double> terms);

/// <summary>
/// Physical links between the plants, which no controller is told of. A follower's plant gets the weighted sums of its links' terms, in
/// <see cref="Plant.CoupledDerivative"/>.
/// </summary>
/// <param name="Links">Who acts on whom. Agent 0 is the leader, on which nothing acts.</param>
/// <param name="Terms">The terms.</param>
public sealed record Coupling(Graph Links, LinkTerms Terms)
{
    /// <summary>The number of sums; null for one per state.</summary>
    public int? Sums { get; init; }

    /// <summary>Writes a follower's sums, given the state of the agent at the other end of each link, a row for each.</summary>
    internal void Sum(int id, double time, ReadOnlySpan<double> state, ReadOnlySpan<double> others, Span<double> sums)
    {
        Span<double> terms = stackalloc double[sums.Length];
        IReadOnlyList<Link> links = Links.HeardBy(id);
        sums.Clear();
        for (int k = 0; k < links.Count; k++)
        {
            if (Links.WeightAt(id, links[k], time) is > 0 and double weight)
            {
                terms.Clear();
                Terms(id, links[k].From, time, state, others.Slice(k * state.Length, state.Length), terms);
                Dense.AddScaled(sums, weight, terms);
            }
        }
    }
}
