using System.Runtime.InteropServices;
using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Models;

/// <summary>
/// A vector function of the state: a constant and a few <see cref="Features"/> in each row, in storage that is reused. Outside the
/// box from Low to High, where there were no data, a product continues along its tangent as far as its reach, and then stays as it is.
/// </summary>
internal sealed class SparseMap(Features features, int rows, int mostProducts)
{
    /// <summary>The coefficient of each variable on its own.</summary>
    private readonly Columns _linear = new(rows, features.Variables);

    /// <summary>The variables; the same at the nearest point of the box; and how far beyond that a product follows each.</summary>
    private readonly Columns _split = new(features.Variables, 3);
    private readonly List<Term> _products = new(mostProducts);

    public Features Features => features;

    public Vec Constant { get; } = new(rows);

    public Vec Low { get; } = new(features.States);

    public Vec High { get; } = new(features.States);

    /// <summary>How far beyond the box the products are followed.</summary>
    public Vec Reach { get; } = new(features.States);

    /// <summary>Row by row, and in each the products last.</summary>
    public IEnumerable<Term> Terms => Enumerable.Range(0, rows).SelectMany(row => Enumerable.Range(0, features.Variables)
        .Where(variable => _linear[row, variable] != 0)
        .Select(variable => new Term(row, features.FactorsOf(variable), _linear[row, variable]))
        .Concat(_products.Where(term => term.Row == row)));

    public int Count { get; private set; }

    public bool IsConstant => Count == 0;

    /// <summary>Whether the Jacobian depends on the state.</summary>
    public bool IsCurved { get; private set; }

    public void Clear()
    {
        _linear.Clear();
        _products.Clear();
        Constant.Clear();
        Count = 0;
        IsCurved = false;
    }

    public void Add(Term term)
    {
        if (term is { Factors: [int variable], HasCurve: false })
        {
            _linear[term.Row, variable] += term.Coefficient;
        }
        else
        {
            _products.Add(term);
        }

        Count++;
        IsCurved |= term.HasCurve || term.Factors.Length > 1 || term.Factors[0] >= features.States;
    }

    public void CopyFrom(SparseMap other)
    {
        Constant.Set(other.Constant);
        Low.Set(other.Low);
        High.Set(other.High);
        Reach.Set(other.Reach);
        _linear.CopyFrom(other._linear);
        _products.Clear();
        _products.AddRange(other._products);
        Count = other.Count;
        IsCurved = other.IsCurved;
    }

    public bool DependsOn(int state)
    {
        bool depends = false;
        for (int variable = 0; variable < features.Variables; variable++)
        {
            foreach (Term term in _products)
            {
                depends |= features.StateOf(variable) == state
                    && (term.Factors.Contains(variable) || (term.HasCurve && term.Curve.State == state));
            }

            depends |= features.StateOf(variable) == state && Dense.MaxAbs(_linear.Column(variable)) > 0;
        }

        return depends;
    }

    /// <summary>Whether the box comes within a share of some lengths of a state.</summary>
    public bool Covers(ReadOnlySpan<double> state, ReadOnlySpan<double> lengths, double share)
    {
        bool covers = true;
        for (int j = 0; j < state.Length; j++)
        {
            covers &= Math.Max(Low[j] - state[j], state[j] - High[j]) <= share * lengths[j];
        }

        return covers;
    }

    public void Evaluate(Vec state, Vec value)
    {
        Split(state);
        _linear.Affine(value, Constant, _split.Column(0));
        ReadOnlySpan<double> inside = _split.Column(1), followed = _split.Column(2);
        foreach (ref Term term in CollectionsMarshal.AsSpan(_products))
        {
            // The value at the nearest point of the box, and the slope from there to the state.
            (double product, double slope) = term.HasCurve ? Inside(term.Curve) : (1, 0);
            slope *= followed[term.Curve.State];
            foreach (int j in term.Factors)
            {
                slope = (slope * inside[j]) + (product * followed[j]);
                product *= inside[j];
            }

            value.Add(term.Row, term.Coefficient * (product + slope));
        }
    }

    /// <summary>
    /// Adds the slopes, one row of n for each row of the function. Beyond its reach, a state keeps the slope that it had.
    /// </summary>
    public void AddJacobian(Vec state, Span<double> jacobian)
    {
        Split(state);
        ReadOnlySpan<double> inside = _split.Column(1), followed = _split.Column(2);
        int n = features.States;
        for (int variable = 0; variable < inside.Length; variable++)
        {
            ReadOnlySpan<double> column = _linear.Column(variable);
            double slope = features.Slope(variable, inside);
            for (int row = 0, at = features.StateOf(variable); row < column.Length; row++, at += n)
            {
                jacobian[at] += slope * column[row];
            }
        }

        foreach ((int row, int[] factors, double coefficient, Curve curve) in CollectionsMarshal.AsSpan(_products))
        {
            (double level, double rise) = Inside(curve);
            for (int k = curve.Kind == CurveKind.None ? 0 : -1; k < factors.Length; k++)
            {
                // The curve counts as the factor before the first.
                double own = coefficient * (k < 0 ? rise : features.Slope(factors[k], inside));
                (double value, double slope) = k < 0 ? (own, 0) : (own * level, own * rise * followed[curve.State]);
                for (int other = 0; other < factors.Length; other++)
                {
                    int j = factors[other];
                    slope = other == k ? slope : (slope * inside[j]) + (value * followed[j]);
                    value *= other == k ? 1 : inside[j];
                }

                int variable = k < 0 ? curve.State : factors[k];
                bool isInside = variable >= n || (state[variable] >= Low[variable] && state[variable] <= High[variable]);
                jacobian[(row * n) + features.StateOf(variable)] += value + (isInside ? slope : 0);
            }
        }
    }

    /// <summary>A curve's value and slope at the nearest point of the box.</summary>
    private (double Value, double Slope) Inside(Curve curve) => curve.At(_split[curve.State, 1] + features.Origin[curve.State]);

    private void Split(ReadOnlySpan<double> state)
    {
        Span<double> variables = _split.Column(0), inside = _split.Column(1), followed = _split.Column(2);
        ReadOnlySpan<double> low = Low, high = High, reach = Reach, origin = features.Origin;
        for (int j = 0; j < state.Length; j++)
        {
            double past = state[j] - double.MinNative(double.MaxNative(state[j], low[j]), high[j]);
            variables[j] = state[j] - origin[j];
            inside[j] = variables[j] - past;
            followed[j] = double.MinNative(double.MaxNative(past, -reach[j]), reach[j]);
        }

        if (features.Angles.Length > 0)
        {
            features.WriteAngles(state, variables);
            variables[features.States..].CopyTo(inside[features.States..]);
        }
    }

    /// <summary>One product of variables, and perhaps of a curve, in one row.</summary>
    public readonly record struct Term(int Row, int[] Factors, double Coefficient, Curve Curve = default)
    {
        public bool HasCurve => Curve.Kind != CurveKind.None;
    }
}
