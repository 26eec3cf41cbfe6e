using System.Numerics;
using Phalanx.Graphs;
using Phalanx.Numerics;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Graphs;

public class LiarToleranceTests
{
    private const int Count = 8;

    [Fact]
    public void ItIsStrongRobustnessAsDefinedOverAllSubsets()
    {
        int[] found = [.. RandomGraphs().Select(graph =>
        {
            int liars = new LiarTolerance(graph).Liars()!.Value;
            Assert.True(IsStronglyRobust(graph, (2 * liars) + 1) && !IsStronglyRobust(graph, (2 * liars) + 3));
            return liars;
        })];
        Assert.Superset(new HashSet<int> { 0, 1, 2 }, found.ToHashSet());
    }

    [Fact]
    public void TheLinksThatItAsksForSuffice() => Assert.All(RandomGraphs(), graph =>
    {
        int wanted = new LiarTolerance(graph).Liars()!.Value + 1;
        ILookup<int, Link> added = new LiarTolerance(graph).AddLinks(wanted).ToLookup(link => link.To, link => new Link(link.From));
        Assert.True(IsStronglyRobust(new(Enumerable.Range(1, Count).Select(id => graph.HeardBy(id).Concat(added[id]))), (2 * wanted) + 1));
    });

    [Fact]
    public void ItFindsTheOneLinkThatWasCut()
    {
        Graph whole = Dozen.Create().Graph!;
        LiarTolerance cut =
            new(new(Enumerable.Range(1, Dozen.Count).Select(id => whole.HeardBy(id).Where(link => (link.From, id) != (4, 7)))));
        Assert.Equal((1, 0), (new LiarTolerance(whole).Liars(), cut.Liars()));
        Assert.Equal(7, Assert.Single(cut.AddLinks(1)).To);
    }

    [Fact]
    public void WithTheRelayEveryFollowerKeepsItsCouplingAndGivesTheLeaderHalf() => Assert.All(RandomGraphs(), graph =>
    {
        Graph relayed = graph.Relayed(_ => true);
        Assert.All(Enumerable.Range(1, Count), id =>
        {
            double coupling = graph.HeardBy(id).Sum(link => link.Weight);
            Assert.Equal(coupling, relayed.HeardBy(id).Sum(link => link.Weight), 1e-12);
            Assert.True(relayed.HeardBy(id)[0] is { From: 0 } leader && leader.Weight >= coupling / 2);
        });
    });

    [Fact]
    public void NewsStopsAtAFollowerThatDoesNotRelay()
    {
        Graph relayed = LongLine.Create(4, "one-way").Graph!.Relayed(id => id != 3);
        Assert.Equal([0, 0, 2, 3], Enumerable.Range(1, 4).Select(id => relayed.HeardBy(id)[0].From));
    }

    /// <summary>Every set of followers that do not hear the leader has a member that hears so many from outside it.</summary>
    private static bool IsStronglyRobust(Graph graph, int outside)
    {
        int pinned = Enumerable.Range(1, Count).Where(id => graph.HeardBy(id)[0].From == 0).Sum(id => 1 << id);
        int Heard(int id) => graph.HeardBy(id).Sum(link => 1 << link.From);
        return Enumerable.Range(1, (1 << Count) - 1).Select(set => set << 1).Where(set => (set & pinned) == 0).All(set =>
            Enumerable.Range(1, Count).Any(id => (set & (1 << id)) != 0 && BitOperations.PopCount((uint)(Heard(id) & ~set)) >= outside));
    }

    private static IEnumerable<Graph> RandomGraphs()
    {
        SeededRandom random = new(0, "liars");
        return Enumerable.Range(0, 120).Select(trial => new Graph(Enumerable.Range(1, Count).Select(id => Enumerable.Range(0, Count + 1)
            .Where(from => from == 0 ? id <= 1 + (trial % 6) : from == id - 1 || (from != id && random.Uniform() < trial / 120.0))
            .Select(from => new Link(from, random.Uniform(0.5, 2))))));
    }
}
