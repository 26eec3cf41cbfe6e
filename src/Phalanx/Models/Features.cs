using Phalanx.Numerics;

namespace Phalanx.Models;

/// <summary>
/// The terms that a model may be built from: products of variables, which are the states less an origin, then the sine and the
/// cosine of each angle. The first n terms are the states themselves.
/// </summary>
internal sealed class Features
{
    /// <summary>The most variables that get cubic terms, and quadratic ones. That keeps the terms below 200.</summary>
    private const int MostCubic = 6, MostQuadratic = 18;

    private readonly Monomials _monomials;

    public Features(int states, IReadOnlyList<int> angles)
    {
        States = states;
        Angles = [.. angles];
        Origin = new(states);
        _monomials = Monomials.Of(Variables, Variables > MostQuadratic ? 1 : Variables > MostCubic ? 2 : 3);
    }

    public int States { get; }

    public int[] Angles { get; }

    public int Variables => States + (2 * Angles.Length);

    public int Count => _monomials.Count;

    /// <summary>Zero, except in a state that stays far from zero, whose powers would all look alike.</summary>
    public Vec Origin { get; }

    /// <summary>The variables that a term multiplies.</summary>
    public int[] FactorsOf(int term) => _monomials.Factors[term];

    public void Evaluate(ReadOnlySpan<double> state, Span<double> terms)
    {
        WriteVariables(state, terms);
        Expand(terms);
    }

    /// <summary>Writes a term's slope in each state.</summary>
    public void Gradient(int term, ReadOnlySpan<double> state, Span<double> gradient)
    {
        Span<double> variables = stackalloc double[Variables];
        WriteVariables(state, variables);
        gradient.Clear();
        int[] factors = FactorsOf(term);
        for (int k = 0; k < factors.Length; k++)
        {
            double slope = Slope(factors[k], variables);
            for (int other = 0; other < factors.Length; other++)
            {
                slope *= other == k ? 1 : variables[factors[other]];
            }

            gradient[StateOf(factors[k])] += slope;
        }
    }

    /// <summary>Whether the terms are few enough to look for curves beside them.</summary>
    public bool AllowsCurves => States <= MostCubic;

    /// <summary>The covariance of two states within a window, given the terms' means there.</summary>
    public double Covariance(ReadOnlySpan<double> means, int first, int second)
    {
        (int j, int k) = (Math.Min(first, second), Math.Max(first, second));
        return means[((j + 1) * Variables) - (j * (j + 1) / 2) + k] - (means[j] * means[k]);
    }

    /// <summary>A state's standard deviation there, which is no less than the stored means resolve.</summary>
    public double Spread(ReadOnlySpan<double> means, int state) =>
        Math.Sqrt(Math.Max(Covariance(means, state, state), (1e-7 * means[state] * means[state]) + 1e-200));

    /// <summary>Fills in the products, given the variables in the first places.</summary>
    public void Expand(Span<double> terms) => _monomials.Expand(terms);

    /// <summary>Writes the variables that follow the states.</summary>
    public void WriteAngles(ReadOnlySpan<double> state, Span<double> variables)
    {
        for (int k = 0; k < Angles.Length; k++)
        {
            (variables[States + (2 * k)], variables[States + (2 * k) + 1]) = Math.SinCos(state[Angles[k]]);
        }
    }

    /// <summary>The state on which a variable depends.</summary>
    public int StateOf(int variable) => variable < States ? variable : Angles[(variable - States) / 2];

    /// <summary>A variable's slope in its state.</summary>
    public double Slope(int variable, ReadOnlySpan<double> variables) =>
        variable < States ? 1 : (variable - States) % 2 == 0 ? variables[variable + 1] : -variables[variable - 1];

    private void WriteVariables(ReadOnlySpan<double> state, Span<double> variables)
    {
        for (int j = 0; j < States; j++)
        {
            variables[j] = state[j] - Origin[j];
        }

        WriteAngles(state, variables);
    }
}
