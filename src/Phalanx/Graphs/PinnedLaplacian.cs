using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double.Solvers;
using MathNet.Numerics.LinearAlgebra.Solvers;

namespace Phalanx.Graphs;

/// <summary>H = L + B or its transpose as a sparse matrix, with an iterative solver whose answers the caller must check.</summary>
internal sealed class PinnedLaplacian
{
    private const int MostIterations = 1000;
    private readonly Matrix<double> _matrix;
    private readonly MILU0Preconditioner _preconditioner = new(modified: false);

    public PinnedLaplacian(Graph graph, bool transposed = false)
    {
        var entries = Entries(graph, [.. Enumerable.Range(1, graph.Count)]);
        _matrix = CreateMatrix.SparseOfIndexed(
            graph.Count, graph.Count, transposed ? entries.Select(entry => (entry.Column, entry.Row, entry.Value)) : entries);
    }

    /// <summary>The entries of H among some followers, whose numbers must rise. Rows and columns are places in that list.</summary>
    public static IEnumerable<(int Row, int Column, double Value)> Entries(Graph graph, int[] members)
    {
        for (int row = 0; row < members.Length; row++)
        {
            IReadOnlyList<Link> links = graph.HeardBy(members[row]);
            yield return (row, row, links.Sum(link => link.Weight));
            foreach ((int from, double weight) in links)
            {
                if (Array.BinarySearch(members, from) is >= 0 and int column)
                {
                    yield return (row, column, -weight);
                }
            }
        }
    }

    public static Matrix<double> Block(Graph graph, int[] members) =>
        CreateMatrix.DenseOfIndexed(members.Length, members.Length, Entries(graph, members));

    public Vector<double> Times(Vector<double> x) => _matrix * x;

    public Vector<double> Solve(Vector<double> b)
    {
        // Where the incomplete factors are exact, as on a chain, BiCGStab would divide by a residual of zero.
        Vector<double> x = CreateVector.Dense<double>(b.Count), correction = CreateVector.Dense<double>(b.Count);
        if (!_preconditioner.IsInitialized)
        {
            _preconditioner.Initialize(_matrix);
        }

        _preconditioner.Approximate(b, x);
        Vector<double> residual = b - Times(x);
        double tolerance = 1e-7 * b.InfinityNorm() / residual.InfinityNorm();
        if (!(tolerance < 1))
        {
            return x;
        }

        try
        {
            Iterator<double> iterator = new(
                new IterationCountStopCriterion<double>(MostIterations), new ResidualStopCriterion<double>(tolerance),
                new FailureStopCriterion<double>());
            new BiCgStab().Solve(_matrix, residual, correction, iterator, _preconditioner);
        }
        catch (NumericalBreakdownException)
        {
            // What it had reached may still do.
        }

        return x + correction;
    }
}
