using System.Collections.Concurrent;

namespace Phalanx.Numerics;

/// <summary>
/// Every monomial of n variables from degree 1 up to a given one, by degree and then in dictionary order. Each is an earlier
/// one times a variable, so all values, and all derivatives, cost one multiplication apiece.
/// </summary>
internal sealed class Monomials
{
    private static readonly ConcurrentDictionary<(int, int), Monomials> Tables = new();
    private readonly int _variables;
    private readonly int[] _parent;
    private readonly int[] _variable;

    private Monomials(int variables, int degree)
    {
        _variables = variables;
        List<int[]> factors = [.. Enumerable.Range(0, variables).Select(j => new[] { j })];
        List<int> parents = [.. Enumerable.Repeat(-1, variables)];
        for (int k = 0; factors[k].Length < degree; k++)
        {
            for (int j = factors[k][^1]; j < variables; j++)
            {
                factors.Add([.. factors[k], j]);
                parents.Add(k);
            }
        }

        Factors = factors;
        _parent = [.. parents];
        _variable = [.. factors.Select(product => product[^1])];
    }

    /// <summary>For each monomial, the variables that it multiplies: x₀²x₂ is [0, 0, 2].</summary>
    public IReadOnlyList<int[]> Factors { get; }

    public int Count => _parent.Length;

    public static Monomials Of(int variables, int degree) => Tables.GetOrAdd((variables, degree), key => new(key.Item1, key.Item2));

    /// <summary>How many monomials have exactly this degree.</summary>
    public static double CountOfDegree(int variables, int degree)
    {
        double count = 1;
        for (int k = 1; k <= degree; k++)
        {
            count = count * (variables + k - 1) / k;
        }

        return Math.Round(count);
    }

    /// <summary>A monomial as an expression, such as <c>x^2*v</c>.</summary>
    public static string Name(int[] factors, IReadOnlyList<string> names) => string.Join(
        '*', factors.CountBy(j => j).Select(power => power.Value == 1 ? names[power.Key] : $"{names[power.Key]}^{power.Value}"));

    /// <summary>Fills in the values, given the variables in the first n places.</summary>
    public void Expand(Span<double> values)
    {
        for (int k = _variables; k < _parent.Length; k++)
        {
            values[k] = values[_parent[k]] * values[_variable[k]];
        }
    }

    /// <summary>Fills in the rates of change, given the values and the variables' rates in the first n places.</summary>
    public void ExpandRates(ReadOnlySpan<double> values, Span<double> rates)
    {
        for (int k = _variables; k < _parent.Length; k++)
        {
            rates[k] = (rates[_parent[k]] * values[_variable[k]]) + (values[_parent[k]] * rates[_variable[k]]);
        }
    }

    /// <summary>Turns a polynomial's coefficients into its gradient, left in the first n places (reverse differentiation).</summary>
    public void ReduceToGradient(ReadOnlySpan<double> values, Span<double> coefficients)
    {
        for (int k = _parent.Length - 1; k >= _variables; k--)
        {
            coefficients[_parent[k]] += coefficients[k] * values[_variable[k]];
            coefficients[_variable[k]] += coefficients[k] * values[_parent[k]];
        }
    }
}
