using Phalanx.Files.Expressions;
using Phalanx.Identification;
using Phalanx.Models;
using static Phalanx.Files.Expressions.Term;

namespace Phalanx.Files.Export;

/// <summary>
/// Writes a follower's model as C statements: g from the scenario's expressions, and f and the slopes of g as they were learned.
/// </summary>
internal sealed class ModelCode
{
    private readonly IReadOnlyList<Term> _inputMatrix;
    private readonly string _prefix;

    /// <summary>A prefix and a state's name make the C constant of its place.</summary>
    public ModelCode(IReadOnlyList<Term> inputMatrix, PlantModel model, IReadOnlyList<string> names, string prefix)
    {
        _inputMatrix = inputMatrix;
        Model = model;
        Names = names;
        _prefix = prefix;
        IEnumerable<int> entries = inputMatrix.Index().Where(entry => !entry.Item.IsZero).Select(entry => entry.Index);
        entries = entries.Concat(model.InputMatrix.Terms.Select(term => term.Row));
        Driven = [.. entries.Select(at => at / model.Inputs).Distinct().Order().DefaultIfEmpty()];
    }

    public PlantModel Model { get; }

    /// <summary>The states, as words of C.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>The states on which an input can act; at least one, since C has no empty array.</summary>
    public int[] Driven { get; }

    /// <summary>Whether f multiplies a state by something that varies.</summary>
    public bool HasProducts => BoxedStates.Any();

    private IEnumerable<int> BoxedStates => (Model.Saved?.Terms ?? []).Where(term => term.HasCurve || term.Factors.Length > 1)
        .SelectMany(term => term.HasCurve ? [.. term.Factors, term.Curve.State] : term.Factors)
        .Where(variable => variable < Model.States).Distinct().Order();

    /// <summary>One statement for each operation.</summary>
    public IEnumerable<string> InputMatrix(int follower)
    {
        List<Term> terms = InOrder(_inputMatrix), fixedTerms = [.. terms.Where(term => term.IsFixed)];
        Dictionary<Term, double> values = fixedTerms.Zip(new FixedValues(fixedTerms).Of(follower)).ToDictionary();
        Dictionary<Term, string> locals = [];
        string Value(Term term) => term switch
        {
            { IsFixed: true } => Real(values[term]),
            Variable { Dependence: Dependence.Time } => "time",
            Variable state => $"x[{Place(state.Index)}]",
            _ => locals[term],
        };

        foreach (Call call in terms.OfType<Call>().Where(call => !call.IsFixed))
        {
            locals[call] = $"v{locals.Count + 1}";
            yield return $"const real {locals[call]} = {Spell(call.Function.Name, Array.ConvertAll(call.Arguments, Value))};";
        }

        foreach ((int at, Term entry) in _inputMatrix.Index().Where(entry => !entry.Item.IsZero))
        {
            yield return $"{Entry(at)} = {Value(entry)}; /* {Names[at / Model.Inputs]} */";
        }
    }

    public IEnumerable<string> Slopes() =>
        Model.InputMatrix.Terms.Select(term => $"{Entry(term.Row)} += {Real(term.Coefficient)} * away[{Place(term.Factors[0])}];");

    public IEnumerable<string> Drift()
    {
        SparseMap.Term[] terms = [.. Model.Saved?.Terms ?? []];
        int n = Model.States;
        foreach (int variable in terms.SelectMany(term => term.Factors).Where(variable => variable >= n).Distinct().Order())
        {
            yield return $"const real {Local(variable)} = MATH({Sine(variable)})(x[{Place(Model.Saved!.Features.StateOf(variable))}]);";
        }

        foreach (int state in BoxedStates)
        {
            yield return $"const tangent {Local(state)} = boxed(x, {Place(state)});";
        }

        Curve[] curves = [.. terms.Where(term => term.HasCurve).Select(term => term.Curve).Distinct()];
        foreach ((int k, Curve curve) in curves.Index())
        {
            yield return $"const tangent curve{k} = {Tangent(curve)};";
        }

        for (int row = 0; row < n; row++)
        {
            string sum = string.Concat(terms.Where(term => term.Row == row).Select(term =>
                $"\n        {(term.Coefficient < 0 ? '-' : '+')} {Real(Math.Abs(term.Coefficient))} * {Product(term, curves)}"));
            yield return $"f[{Place(row)}] = {Real(Model.Saved?.Constant[row] ?? 0)}{sum};";
        }
    }

    private static string Real(double value) => $"R({CText.Number(value)})";

    private static string Spell(string function, string[] arguments) => (function, arguments) switch
    {
        ("~", [var a]) => $"-{a}",
        ("+" or "-" or "*" or "/", [var a, var b]) => $"{a} {function} {b}",
        ("<" or "<=" or ">" or ">=" or "==" or "!=", [var a, var b]) => $"R({a} {function} {b})",
        ("if", [var condition, var then, var otherwise]) => $"{condition} != 0 ? {then} : {otherwise}",
        ("sign", [var a]) => $"{a} > 0 ? 1 : {a} < 0 ? -1 : {a}",
        ("mod", [var a, var b]) => $"{a} - {b} * MATH(floor)({a} / {b})",
        ("clamp", [var x, var low, var high]) => $"MATH(fmin)(MATH(fmax)({x}, {low}), {high})",
        ("abs" or "min" or "max", _) => Spell($"f{function}", arguments),
        ("ln", _) => Spell("log", arguments),
        _ => $"MATH({function})({string.Join(", ", arguments)})",
    };

    private string Place(int state) => _prefix + Names[state];

    private string Entry(int at) => $"g[{Array.IndexOf(Driven, at / Model.Inputs)}][{at % Model.Inputs}]";

    private string Sine(int variable) => (variable - Model.States) % 2 == 0 ? "sin" : "cos";

    private string Local(int variable) =>
        $"{(variable < Model.States ? "at" : Sine(variable))}_{Names[Model.Saved!.Features.StateOf(variable)]}";

    private string Tangent(Curve curve)
    {
        string at = Local(curve.State), argument = $"({Real(curve.Rate)} * {at}.value)";
        (string value, string slope) = curve.Kind switch
        {
            CurveKind.Abs => ($"MATH(fabs){argument}", $"R(({argument} > 0) - ({argument} < 0))"),
            CurveKind.Sin => ($"MATH(sin){argument}", $"MATH(cos){argument}"),
            CurveKind.Cos => ($"MATH(cos){argument}", $"-MATH(sin){argument}"),
            CurveKind.Tanh => ($"MATH(tanh){argument}", $"(1 - MATH(tanh){argument} * MATH(tanh){argument})"),
            CurveKind.Boxed => (argument, "1"),
            _ => ($"MATH(exp){argument}", $"MATH(exp){argument}"),
        };
        return $"{{{value}, {slope} * {Real(curve.Rate)} * {at}.rise}}";
    }

    private string Product(SparseMap.Term term, Curve[] curves)
    {
        IEnumerable<string> sines = term.Factors.Where(variable => variable >= Model.States).Select(Local);
        string[] states = [.. term.Factors.Where(variable => variable < Model.States).Select(Local)];
        states = term.HasCurve ? [$"curve{Array.IndexOf(curves, term.Curve)}", .. states] : states;
        return states.Length == 0 ? string.Join(" * ", sines)
            : term is { Factors: [int state], HasCurve: false } ? $"x[{Place(state)}]"
            : string.Join(" * ", sines.Append($"along({states.Aggregate((left, right) => $"times({left}, {right})")})"));
    }
}
