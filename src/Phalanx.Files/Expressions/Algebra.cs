using static Phalanx.Files.Expressions.Term;

namespace Phalanx.Files.Expressions;

/// <summary>Makes terms. Constants are folded, and equal subterms are one object, so they are computed once.</summary>
internal sealed class Algebra
{
    private const int LargestUnrolledPower = 8;

    private readonly Dictionary<long, Term> _constants = [];
    private readonly Dictionary<(Dependence, int), Term> _variables = [];
    private readonly Dictionary<(Function, Term, Term?, Term?), Term> _calls = [];

    public Term Number(double value)
    {
        long bits = BitConverter.DoubleToInt64Bits(value);
        return _constants.TryGetValue(bits, out Term? known) ? known : _constants[bits] = new Constant(value);
    }

    public Term Variable(Dependence kind, int index = 0) =>
        _variables.TryGetValue((kind, index), out Term? known) ? known : _variables[(kind, index)] = new Variable(kind, index);

    public Term Add(Term a, Term b) => Apply(Function.Add, a, b);

    public Term Multiply(Term a, Term b) => Apply(Function.Multiply, a, b);

    /// <summary>start + row · vector, without the products that have a zero in them.</summary>
    public Term AddProducts(Term start, IEnumerable<Term> row, IEnumerable<Term> vector) => row
        .Zip(vector)
        .Where(pair => !pair.First.IsZero && !pair.Second.IsZero)
        .Aggregate(start, (sum, pair) => Add(sum, Multiply(pair.First, pair.Second)));

    public Term Apply(Function function, Term a, Term? b = null, Term? c = null)
    {
        if (a is Constant first && b is null or Constant && c is null or Constant)
        {
            return Number(function.Apply(first.Value, (b as Constant)?.Value ?? 0, (c as Constant)?.Value ?? 0));
        }

        if (Simplified(function, a, b) is { } simpler)
        {
            return simpler;
        }

        bool commutes = function == Function.Add || function == Function.Multiply;
        if (_calls.TryGetValue((function, a, b, c), out Term? known)
            || (commutes && _calls.TryGetValue((function, b!, a, c), out known)))
        {
            return known;
        }

        return _calls[(function, a, b, c)] = new Call(function, b is null ? [a] : c is null ? [a, b] : [a, b, c]);
    }

    // Sums and products are never regrouped, so they round as the user wrote them.
    private Term? Simplified(Function function, Term a, Term? b) => (function.Name, a, b) switch
    {
        ("+", Constant { Value: 0 }, _) or ("*", Constant { Value: 1 }, _) => b,
        ("+" or "-", _, Constant { Value: 0 }) or ("*" or "/" or "pow", _, Constant { Value: 1 }) => a,
        ("/", _, Constant { Value: var divisor }) when double.IsPow2(divisor) && double.IsNormal(divisor) =>
            Multiply(a, Number(1 / divisor)),
        ("pow", _, Constant { Value: 0.5 }) => Apply(Function.Sqrt, a),
        ("pow", _, Constant { Value: >= 2 and <= LargestUnrolledPower and var n }) when double.IsInteger(n) => Multiply(
            Apply(function, a, Number(Math.Floor(n / 2))),
            Apply(function, a, Number(Math.Ceiling(n / 2)))),
        _ => null,
    };
}
