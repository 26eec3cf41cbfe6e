using MathNet.Numerics.LinearAlgebra;
using Phalanx.Graphs;
using Phalanx.Numerics;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Analysis;

public class GraphSpectrumTests
{
    [Fact]
    public void ThePapersGraphHasItsKnownEigenvalues()
    {
        GraphSpectrum spectrum = new(PaperExample.Create().Graph!);
        Assert.Equal([0.4567, 2.4530, 2.8442, 4.8461], spectrum.Eigenvalues()!.Select(value => Math.Round(value.Real, 4)));
        Assert.Equal(1 / 0.4567, spectrum.InverseNorm(), 1e-3);
    }

    [Fact]
    public void ALongOneWayChainKeepsItsDefectiveEigenvalue()
    {
        const int Count = 10_000;
        GraphSpectrum spectrum = new(Rigs.OneWayChain(Count));
        Assert.Equal(Enumerable.Repeat(1.0, Count), spectrum.Eigenvalues()!.Select(value => value.Real));

        // H⁻¹ is the lower triangle of ones.
        double exact = 1 / (2 * Math.Sin(Math.PI / ((4 * Count) + 2)));
        Assert.InRange(spectrum.InverseNorm(), exact, 1.03 * exact);
    }

    [Theory]
    [InlineData(GraphShape.Chain, 10_000)]
    [InlineData(GraphShape.Star, 5000)]
    public void ALargeGraphWithOnePinMatchesItsClosedForm(GraphShape shape, int count)
    {
        double smallest = shape == GraphShape.Chain
            ? 4 * Math.Pow(Math.Sin(Math.PI / ((4 * count) + 2)), 2)
            : 2 / (count + 1 + Math.Sqrt(Math.Pow(count + 1, 2) - 4));
        GraphSpectrum spectrum = new(Rigs.Shaped(shape, count, pinEvery: count));
        Assert.InRange(spectrum.InverseNorm() * smallest, 1 - 1e-6, 1.03);
        Assert.InRange(spectrum.EigenvalueRange().Low / smallest, 0.95, 1 + 1e-6);
    }

    [Theory]
    [InlineData(1, 7)]
    [InlineData(2, 40)]
    [InlineData(3, 70)]
    [InlineData(4, 90)]
    public void FiguresAndBoundsAgreeWithDenseAlgebraOnRandomDirectedGraphs(int seed, int count)
    {
        SeededRandom random = new(seed, "graph");
        Graph graph = new([.. Enumerable.Range(1, count).Select(id =>
        {
            int parent = (int)random.Uniform(0, id);
            return Enumerable.Range(0, count + 1).Where(from => from == parent || (from != id && random.Uniform() < 2.0 / count))
                .Select(from => new Link(from, random.Uniform(0.2, 3))).ToArray();
        })]);
        Matrix<double> h = CreateMatrix.Dense(count, count, (i, j) =>
            graph.HeardBy(i + 1).Sum(link => i == j ? link.Weight : link.From == j + 1 ? -link.Weight : 0));
        GraphSpectrum spectrum = new(graph);
        double[] real = [.. h.Evd().EigenValues.Select(value => value.Real).Order()];

        Assert.InRange(spectrum.InverseNorm() / h.Inverse().L2Norm(), 1 - 1e-9, 1.05);
        (double low, double high) = spectrum.EigenvalueRange();
        Assert.InRange(low, 1e-9, real[0] * (1 + 1e-9));
        Assert.True(high >= real[^1]);
        Assert.All(spectrum.Eigenvalues()?.Zip(real) ?? [], pair => Assert.Equal(pair.Second, pair.First.Real, 1e-6));
        (double[] pi, double smallest) = spectrum.Symmetrizer();
        Matrix<double> weighted = CreateMatrix.DenseOfDiagonalArray(pi) * h;
        Assert.InRange(smallest, 1e-9, ((weighted + weighted.Transpose()) / 2).Evd().EigenValues.Min(value => value.Real) + 1e-9);
    }
}
