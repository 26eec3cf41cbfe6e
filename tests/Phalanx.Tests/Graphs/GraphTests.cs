using Phalanx.Graphs;

namespace Phalanx.Tests.Graphs;

public class GraphTests
{
    [Fact]
    public void TheCoordinationErrorIsHTimesTheFormationError()
    {
        // H = [3 -2 0; 0 0.5 -0.5; -1 0 1], and e = y - y₀ = [1, 3, -2].
        var graph = Graph.FromAdjacency([[0, 2, 0], [0, 0, 0.5], [1, 0, 0]], [1, 0, 0]);
        double[] chi = new double[3];
        for (int id = 1; id <= 3; id++)
        {
            graph.CoordinationError(id, [10, 11, 13, 8], [false], chi.AsSpan(id - 1, 1));
        }

        Assert.Equal([-3, 2.5, -3], chi);
    }

    [Theory]
    [InlineData(GraphShape.Ring, 1, new[] { 2, 7 })]
    [InlineData(GraphShape.Chain, 7, new[] { 6 })]
    [InlineData(GraphShape.Star, 3, new[] { 1 })]
    [InlineData(GraphShape.Grid, 4, new[] { 1, 5, 7 })]
    [InlineData(GraphShape.Grid, 6, new[] { 3, 5 })]
    [InlineData(GraphShape.Complete, 2, new[] { 1, 3, 4, 5, 6, 7 })]
    public void ShapesLinkTheRightFollowers(GraphShape shape, int id, int[] heard) =>
        Assert.Equal(heard, Graph.FromShape(shape, new double[7]).HeardBy(id).Select(link => link.From));

    [Fact]
    public void ReachFollowsTheDirectionOfLinks() =>
        Assert.Equal([3, 4], new Graph([[new(0), new(3)], [new(1)], [new(4)], [new(3)]]).Unreachable());

    [Theory]
    [InlineData(1, 1, "hears itself")]
    [InlineData(5, 1, "hears agent 5")]
    [InlineData(0, -1, "negative")]
    public void ABadLinkIsNamed(int from, double weight, string problem) =>
        Assert.Contains(problem, Assert.Throws<SettingException>(() => new Graph([[new(from, weight)]])).Message);
}
