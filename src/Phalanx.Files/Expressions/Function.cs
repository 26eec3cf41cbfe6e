using System.Linq.Expressions;

namespace Phalanx.Files.Expressions;

/// <summary>An operator or function of the expression language. Nothing outside this table can be called.</summary>
internal sealed class Function
{
    public static readonly Function Add = new("+", (a, b) => a + b, x => Expression.Add(x[0], x[1]));
    public static readonly Function Subtract = new("-", (a, b) => a - b, x => Expression.Subtract(x[0], x[1]));
    public static readonly Function Multiply = new("*", (a, b) => a * b, x => Expression.Multiply(x[0], x[1]));
    public static readonly Function Divide = new("/", (a, b) => a / b, x => Expression.Divide(x[0], x[1]));
    public static readonly Function Negate = new("~", a => -a, x => Expression.Negate(x[0]));
    public static readonly Function Power = new("pow", Math.Pow);
    public static readonly Function Sqrt = new("sqrt", Math.Sqrt);
    public static readonly Function Sin = new("sin", Math.Sin);
    public static readonly Function Cos = new("cos", Math.Cos);

    private readonly Delegate _method;
    private readonly Func<Expression[], Expression>? _inline;

    private Function(string name, Func<double, double> method, Func<Expression[], Expression>? inline = null) =>
        (Name, Arity, _method, _inline) = (name, 1, method, inline);

    private Function(string name, Func<double, double, double> method, Func<Expression[], Expression>? inline = null) =>
        (Name, Arity, _method, _inline) = (name, 2, method, inline);

    private Function(string name, Func<double, double, double, double> method) => (Name, Arity, _method) = (name, 3, method);

    /// <summary>The functions that are called by name.</summary>
    public static IReadOnlyDictionary<string, Function> Named { get; } = new Function[]
    {
        Sin, Cos, new("tan", Math.Tan), new("asin", Math.Asin), new("acos", Math.Acos), new("atan", Math.Atan),
        new("atan2", Math.Atan2), new("sinh", Math.Sinh), new("cosh", Math.Cosh), new("tanh", Math.Tanh),
        new("asinh", Math.Asinh), new("acosh", Math.Acosh), new("atanh", Math.Atanh),
        new("exp", Math.Exp), new("log", Ln), new("ln", Ln), new("log10", Math.Log10), new("log2", Math.Log2),
        Power, Sqrt, new("cbrt", Math.Cbrt), new("hypot", double.Hypot), new("abs", double.Abs), new("sign", Sign),
        new("floor", double.Floor), new("ceil", double.Ceiling), new("round", Round), new("mod", Mod),
        new("min", double.Min), new("max", double.Max), new("clamp", Clamp), new("if", If),
    }.ToDictionary(function => function.Name);

    /// <summary>The comparisons, which give 1 or 0. A longer symbol stands before its prefix.</summary>
    public static IReadOnlyList<Function> Comparisons { get; } =
        [new("<=", AtMost), new(">=", AtLeast), new("==", Equal), new("!=", Unequal), new("<", Less), new(">", Greater)];

    public string Name { get; }

    public int Arity { get; }

    /// <summary>The value; arguments beyond the arity are ignored.</summary>
    public double Apply(double a, double b, double c) => _method switch
    {
        Func<double, double> unary => unary(a),
        Func<double, double, double> binary => binary(a, b),
        _ => ((Func<double, double, double, double>)_method)(a, b, c),
    };

    /// <summary>Code for the same value.</summary>
    public Expression Emit(Expression[] arguments) => _inline?.Invoke(arguments) ?? Expression.Call(_method.Method, arguments);

    private static double Ln(double x) => Math.Log(x);

    // Math.Sign and Math.Clamp throw on odd arguments; here a NaN must flow on, to be reported as a diverged run.
    private static double Sign(double x) => x > 0 ? 1 : x < 0 ? -1 : x;

    private static double Clamp(double x, double low, double high) => Math.Min(Math.Max(x, low), high);

    private static double Round(double x) => Math.Round(x, MidpointRounding.AwayFromZero);

    // With the sign of the divisor, as in MATLAB and Python.
    private static double Mod(double x, double divisor)
    {
        double rest = x % divisor;
        return rest == 0 ? 0 : rest < 0 != divisor < 0 ? rest + divisor : rest;
    }

    private static double If(double condition, double then, double otherwise) => condition != 0 ? then : otherwise;

    private static double Less(double a, double b) => a < b ? 1 : 0;

    private static double AtMost(double a, double b) => a <= b ? 1 : 0;

    private static double Greater(double a, double b) => a > b ? 1 : 0;

    private static double AtLeast(double a, double b) => a >= b ? 1 : 0;

    private static double Equal(double a, double b) => a == b ? 1 : 0;

    private static double Unequal(double a, double b) => a != b ? 1 : 0;
}
