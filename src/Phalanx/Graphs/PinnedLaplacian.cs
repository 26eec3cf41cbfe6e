using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double.Solvers;
using MathNet.Numerics.LinearAlgebra.Solvers;

namespace Phalanx.Graphs;

/// <summary>H = L + B or its transpose as a sparse matrix, with an iterative solver whose answers the caller must check.</summary>
internal sealed class PinnedLaplacian
{
    private const int MostIterations = 500;
    private const int MostRounds = 4;
    private const double Tolerance = 1e-5;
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

    /// <summary>Refines the incomplete factors' answer, which on a chain is exact already, for as long as that helps.</summary>
    public Vector<double> Solve(Vector<double> b)
    {
        if (!_preconditioner.IsInitialized)
        {
            _preconditioner.Initialize(_matrix);
        }

        Vector<double> x = CreateVector.Dense<double>(b.Count);
        _preconditioner.Approximate(b, x);
        Vector<double> residual = b - Times(x);
        for (int round = 0; round < MostRounds && residual.InfinityNorm() > Tolerance * b.InfinityNorm(); round++)
        {
            Vector<double> refined = x + Correction(residual, Tolerance * b.InfinityNorm() / residual.InfinityNorm());
            Vector<double> left = b - Times(refined);
            if (!(left.InfinityNorm() < residual.InfinityNorm()))
            {
                break;
            }

            x = refined;
            residual = left;
        }

        return x;
    }

    /// <summary>Solves again for what is left, which takes an answer from five digits to all of them.</summary>
    public Vector<double> SolveClosely(Vector<double> b) =>
        Enumerable.Range(0, 2).Aggregate(Solve(b), (x, _) => b - Times(x) is var left && left.InfinityNorm() > 0 ? x + Solve(left) : x);

    private Vector<double> Correction(Vector<double> residual, double tolerance)
    {
        Vector<double> correction = CreateVector.Dense<double>(residual.Count);
        try
        {
            Iterator<double> iterator = new(
                new IterationCountStopCriterion<double>(MostIterations), new ResidualStopCriterion<double>(Math.Max(tolerance, Tolerance)),
                new FailureStopCriterion<double>());
            new BiCgStab().Solve(_matrix, residual, correction, iterator, _preconditioner);
        }
        catch (NumericalBreakdownException)
        {
            // What it had reached may still help.
        }

        return correction;
    }
}
