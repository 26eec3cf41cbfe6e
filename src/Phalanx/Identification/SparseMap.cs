using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// A vector function of the state: a constant and a few <see cref="Features"/> in each row, in storage that is reused. Outside the
/// box from Low to High, where there were no data, a product continues along its tangent as far as its reach, and then stays as it is.
/// </summary>
internal sealed class SparseMap(Features features, int rows, int mostTerms)
{
    private readonly List<Term> _terms = new(mostTerms);

    /// <summary>The variables at the nearest point of the box, the way beyond it, and how much of that a product follows.</summary>
    private readonly double[] _split = new double[3 * features.Variables];

    public Features Features => features;

    public double[] Constant { get; } = new double[rows];

    public double[] Low { get; } = new double[features.States];

    public double[] High { get; } = new double[features.States];

    /// <summary>How far beyond the box the products are followed.</summary>
    public double[] Reach { get; } = new double[features.States];

    public IReadOnlyList<Term> Terms => _terms;

    public bool IsConstant => _terms.Count == 0;

    /// <summary>Whether the Jacobian depends on the state.</summary>
    public bool IsCurved { get; private set; }

    public void Clear()
    {
        _terms.Clear();
        Array.Clear(Constant);
        IsCurved = false;
    }

    public void Add(Term term)
    {
        _terms.Add(term);
        IsCurved |= term.Factors.Length > 1 || term.Factors[0] >= features.States;
    }

    public void CopyFrom(SparseMap other)
    {
        other.Constant.CopyTo(Constant, 0);
        other.Low.CopyTo(Low, 0);
        other.High.CopyTo(High, 0);
        other.Reach.CopyTo(Reach, 0);
        _terms.Clear();
        _terms.AddRange(other._terms);
        IsCurved = other.IsCurved;
    }

    /// <summary>sum += factor · the function.</summary>
    public void AddValue(ReadOnlySpan<double> state, double factor, Span<double> sum)
    {
        int count = features.Variables;
        Span<double> inside = _split.AsSpan(0, count), beyond = _split.AsSpan(count, count), followed = _split.AsSpan(2 * count, count);
        Split(state, inside, beyond, followed);
        Dense.AddScaled(sum, factor, Constant);
        ReadOnlySpan<Term> terms = CollectionsMarshal.AsSpan(_terms);
        for (int at = 0; at < terms.Length;)
        {
            int row = terms[at].Row;
            double total = sum[row];
            for (; at < terms.Length && terms[at].Row == row; at++)
            {
                // The value at the nearest point of the box, and the slope from there to the state.
                int[] factors = terms[at].Factors;
                double value = inside[factors[0]], slope = factors.Length > 1 ? followed[factors[0]] : beyond[factors[0]];
                for (int k = 1; k < factors.Length; k++)
                {
                    slope = (slope * inside[factors[k]]) + (value * followed[factors[k]]);
                    value *= inside[factors[k]];
                }

                total += factor * terms[at].Coefficient * (value + slope);
            }

            sum[row] = total;
        }
    }

    /// <summary>Adds the slopes, one row of n for each row of the function. Beyond its reach, a state keeps the slope that it had.</summary>
    public void AddJacobian(ReadOnlySpan<double> state, Span<double> jacobian)
    {
        int count = features.Variables;
        Span<double> inside = _split.AsSpan(0, count), beyond = _split.AsSpan(count, count), followed = _split.AsSpan(2 * count, count);
        Split(state, inside, beyond, followed);
        foreach ((int row, int[] factors, double coefficient) in _terms)
        {
            for (int k = 0; k < factors.Length; k++)
            {
                double value = coefficient * features.Slope(factors[k], inside), slope = 0;
                for (int other = 0; other < factors.Length; other++)
                {
                    int j = factors[other];
                    slope = other == k ? slope : (slope * inside[j]) + (value * followed[j]);
                    value *= other == k ? 1 : inside[j];
                }

                jacobian[(row * features.States) + features.StateOf(factors[k])] += value + (beyond[factors[k]] == 0 ? slope : 0);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Split(ReadOnlySpan<double> state, Span<double> inside, Span<double> beyond, Span<double> followed)
    {
        features.WriteVariables(state, inside);
        for (int j = 0; j < state.Length; j++)
        {
            double past = IsCurved ? state[j] - double.MinNative(double.MaxNative(state[j], Low[j]), High[j]) : 0;
            beyond[j] = past;
            inside[j] -= past;
            followed[j] = double.MinNative(double.MaxNative(past, -Reach[j]), Reach[j]);
        }
    }

    /// <summary>One product of variables in one row.</summary>
    public readonly record struct Term(int Row, int[] Factors, double Coefficient);
}
