using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>An estimate f̂(x) = c + Ax + a few products of states, in storage that is reused. It starts as zero.</summary>
internal sealed class DriftModel(int states)
{
    public const int ProductsPerRow = 3;
    private readonly List<Term> _terms = new(ProductsPerRow * states);

    public double[] Constant { get; } = new double[states];

    public double[] Linear { get; } = new double[states * states];

    public double[] Low { get; } = new double[states];

    public double[] High { get; } = new double[states];

    public IReadOnlyList<Term> Terms => _terms;

    public void ClearTerms() => _terms.Clear();

    public void AddTerm(Term term) => _terms.Add(term);

    public void CopyFrom(DriftModel other)
    {
        other.Constant.CopyTo(Constant, 0);
        other.Linear.CopyTo(Linear, 0);
        other.Low.CopyTo(Low, 0);
        other.High.CopyTo(High, 0);
        _terms.Clear();
        _terms.AddRange(other._terms);
    }

    public void Evaluate(ReadOnlySpan<double> state, Span<double> drift)
    {
        Constant.CopyTo(drift);
        Dense.AddProduct(drift, 1, Linear, state);
        AddProducts(state, 1, drift);
    }

    /// <summary>drift += factor · the nonlinear part of f̂.</summary>
    public void AddProducts(ReadOnlySpan<double> state, double factor, Span<double> drift)
    {
        foreach (Term term in _terms)
        {
            // The value at the nearest point of the box, and the slope from there to the state.
            double value = 1, slope = 0;
            foreach (int j in term.Factors)
            {
                double inside = Math.Clamp(state[j], Low[j], High[j]);
                slope = (slope * inside) + (value * (state[j] - inside));
                value *= inside;
            }

            drift[term.Row] += factor * term.Coefficient * (value + slope);
        }
    }

    /// <summary>∂f̂/∂x at the point of the box nearest to a state.</summary>
    public void Jacobian(ReadOnlySpan<double> state, Span<double> jacobian)
    {
        Linear.CopyTo(jacobian);
        foreach ((int row, int[] factors, double coefficient) in _terms)
        {
            for (int k = 0; k < factors.Length; k++)
            {
                double others = coefficient;
                for (int other = 0; other < factors.Length; other++)
                {
                    int j = factors[other];
                    others *= other == k ? 1 : Math.Clamp(state[j], Low[j], High[j]);
                }

                jacobian[(row * states) + factors[k]] += others;
            }
        }
    }

    /// <summary>One product of states in one row of the drift.</summary>
    public readonly record struct Term(int Row, int[] Factors, double Coefficient);
}
