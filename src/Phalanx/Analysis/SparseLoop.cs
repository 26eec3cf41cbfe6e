using System.Numerics;
using Phalanx.Graphs;
using Phalanx.Numerics;

namespace Phalanx.Analysis;

/// <summary>
/// Steps one random error of unit length through a large linearised team. Each component is stored as one row across the
/// followers, so that their small matrices are applied to many of them at once.
/// </summary>
internal sealed class SparseLoop
{
    private readonly int _states;
    private readonly int[] _rowEnds;
    private readonly int[] _columns;
    private readonly double[] _weights;
    private readonly double[][] _chi;
    private readonly (int To, int From, bool IsFeedback, double[] Factors)[] _products;
    private double[][] _error;
    private double[][] _next;

    /// <summary>The matrices Φ and ΓK are by follower, from 0, for the whole team.</summary>
    public SparseLoop(Graph graph, int[] members, int states, double[][] transitions, double[][] feedbacks)
    {
        (int Row, int Column, double Value)[] entries = [.. PinnedLaplacian.Entries(graph, members)];
        _states = states;
        _columns = [.. entries.Select(entry => entry.Column)];
        _weights = [.. entries.Select(entry => entry.Value)];
        _rowEnds = new int[members.Length];
        for (int k = 0; k < entries.Length; k++)
        {
            _rowEnds[entries[k].Row] = k + 1;
        }

        _products =
        [
            .. Enumerable.Range(0, states * states).SelectMany(at => new (int, int, bool, double[] Factors)[]
            {
                (at / states, at % states, false, [.. members.Select(id => transitions[id - 1][at])]),
                (at / states, at % states, true, [.. members.Select(id => -feedbacks[id - 1][at])]),
            }).Where(product => product.Factors.Any(factor => factor != 0)),
        ];
        double[] start = new double[states * members.Length];
        _chi = Dense.ToRows(start, states);
        _next = Dense.ToRows(start, states);
        new SeededRandom(0, "network").Direction(start);
        _error = Dense.ToRows(start, states);
    }

    /// <summary>Takes one control period, and returns the error's norm.</summary>
    public double Advance()
    {
        for (int j = 0; j < _states; j++)
        {
            Couple(_error[j], _chi[j]);
            Array.Clear(_next[j]);
        }

        foreach ((int to, int from, bool isFeedback, double[] factors) in _products)
        {
            AddProducts(_next[to], factors, (isFeedback ? _chi : _error)[from]);
        }

        (_error, _next) = (_next, _error);
        return Math.Sqrt(_error.Sum(row => Dense.Dot(row, row)));
    }

    private static void AddProducts(Span<double> sum, ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        int k = 0;
        for (; k <= sum.Length - Vector<double>.Count; k += Vector<double>.Count)
        {
            (new Vector<double>(sum[k..]) + (new Vector<double>(a[k..]) * new Vector<double>(b[k..]))).CopyTo(sum[k..]);
        }

        for (; k < sum.Length; k++)
        {
            sum[k] += a[k] * b[k];
        }
    }

    private void Couple(double[] error, double[] chi)
    {
        (int[] columns, double[] weights) = (_columns, _weights);
        for (int row = 0, k = 0; row < chi.Length; row++)
        {
            double sum = 0;
            for (int end = _rowEnds[row]; k < end; k++)
            {
                sum += weights[k] * error[columns[k]];
            }

            chi[row] = sum;
        }
    }
}
