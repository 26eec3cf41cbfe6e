using System.Globalization;
using Phalanx.Files.Expressions;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Toml;

namespace Phalanx.Files.Tests.Expressions;

public class ExpressionTests
{
    private static readonly Place Start = new("f", 1, 1);

    [Theory]
    [InlineData("1 + 2*3 - 4/8", 6.5)]
    [InlineData("-x^2", -9)]
    [InlineData("2^3^2", 512)]
    [InlineData("2**-1", 0.5)]
    [InlineData("x - y - 1", 4)]
    [InlineData("12/x/y", -2)]
    [InlineData("y^3 + y^8 + x^1 + 4^0.5", 253)]
    [InlineData("--x + +y", 1)]
    [InlineData(".5 + 5. + 1e2 + 25E-1", 108)]
    [InlineData("(x > y) + (x <= 3) + (x == y) + (x != y) + (t >= 1) + (y < 0)", 4)]
    [InlineData("1 + x > 3", 1)]
    [InlineData("mod(y, x) + 10*mod(7, -x)", -19)]
    [InlineData("floor(-t) + ceil(t) + round(t) + sign(y) + abs(y)", 2)]
    [InlineData("min(x, y, 0) + max(x, y) + clamp(x, -1, 1)", 2)]
    [InlineData("hypot(x, 4) + hypot(1, y, y)", 8)]
    [InlineData("if(y > 0, sqrt(y), 7)", 7)]
    [InlineData("atan2(x, x)*4/pi + log(exp(y)) + log10(1000) + log2(8) + cbrt(-8)", 3)]
    [InlineData("10*i + N", 24)]
    [InlineData("2 × x − y", 8)]
    public void ValuesAreThoseOfOrdinaryArithmetic(string text, double expected) =>
        Assert.Equal(expected, Evaluate([text], t: 0.5, x: 3, y: -2)[0], 1e-13);

    [Theory]
    [InlineData("x + yy", 4, "unknown name 'yy'. Did you mean 'y'?")]
    [InlineData("1 + sni(x)", 4, "Did you mean 'sin'?")]
    [InlineData("2x", 1, "operator is missing")]
    [InlineData("x(1)", 0, "x*(...)")]
    [InlineData("sin + 1", 0, "sin(...)")]
    [InlineData("2*(x + 1", 2, "never closed")]
    [InlineData("x + 1)", 5, "closes nothing")]
    [InlineData("x +", 3, "the expression ends")]
    [InlineData("", 0, "the expression ends")]
    [InlineData("0,5*x", 1, "decimals with a point")]
    [InlineData("atan2(x)", 0, "takes 2 arguments, not 1")]
    [InlineData("0 < x < 1", 6, "cannot be chained")]
    [InlineData("x % 2", 2, "mod(a, b)")]
    [InlineData("1.2.3", 0, "not a finite number")]
    [InlineData("1/0", 0, "must be finite")]
    [InlineData("uniform(0, t)", 0, "drawn once")]
    [InlineData("System.IO.File.Delete(x)", 0, "unknown name 'System'")]
    public void ErrorsPointIntoTheString(string text, int offset, string message)
    {
        InputError error = Assert.Single(Assert.Throws<InputException>(() => Bind([text])).Errors);
        Assert.Contains(message, error.Message);
        Assert.Equal(2 + offset, error.Place.Column);
    }

    [Theory]
    [InlineData("(", ")")]
    [InlineData("-", "")]
    [InlineData("x^", "")]
    [InlineData("sin(", ")")]
    public void DeepNestingIsRefused(string before, string after)
    {
        string Nested(int depth) =>
            string.Concat(Enumerable.Repeat(before, depth)) + "x" + string.Concat(Enumerable.Repeat(after, depth));
        Assert.Single(Bind([Nested(90)]));
        Assert.Contains("nested deeper", Assert.Throws<InputException>(() => Bind([Nested(2000)])).Message);
        Assert.Contains("limit", Assert.Throws<InputException>(() => Bind([Nested(100_000)])).Message);
    }

    [Fact]
    public void TheLongestSumCompiles() =>
        Assert.Equal(27_000, Evaluate([string.Join('+', Enumerable.Repeat("x", 9000))], 0, 3, 0)[0]);

    [Fact]
    public void SharedAndFixedTermsCostNothingTwice()
    {
        var layout = new KernelLayout(Bind(["exp(x*y) + sin(2*t + 0.7*(i - 1))", "exp(y*x) * (2 + 3)"]));
        Assert.Equal(["*", "exp", "*", "+", "sin", "+", "*"], layout.Calls.Select(call => call.Function.Name));
        Assert.Equal("sin", Assert.IsType<Term.Call>(Assert.Single(layout.Remembered)).Function.Name);
    }

    [Fact]
    public void OtherNumbersReuseTheCodeAndOtherFormsDoNot()
    {
        KernelCode Code(string text) => new Kernel(Bind([text])).Code;
        Assert.Same(Code("3*sin(x) - 5*y"), Code("0.1*sin(x) - i*y"));
        Assert.NotSame(Code("3*sin(x) - 5*y"), Code("3*sin(y) - 5*x"));
    }

    [Fact]
    public void RememberedTermsFollowTheTimeBackAndForth()
    {
        Evaluator evaluator = new Kernel(Bind(["x*exp(t)", "t^2"])).For(1);
        var result = new double[2];
        foreach ((double t, double x) in new[] { (0.0, 1.0), (1, 2), (1, 3), (0, 4), (2, 4) })
        {
            evaluator.Evaluate(t, [x, 0], [], result);
            Assert.Equal([x * Math.Exp(t), t * t], result);
        }
    }

    [Fact]
    public void BatchedSinesMatchTheScalarOnesAtEveryMagnitude()
    {
        var random = new Random(1);
        Evaluator evaluator = new Kernel(Bind(["sin(x)", "cos(x)", "cos(y)", "sin(y)"])).For(1);
        var result = new double[4];
        for (int k = 0; k < 20_000; k++)
        {
            double x = Math.Pow(10, (random.NextDouble() * 24) - 12), y = (random.Next(-1000, 1000) * Math.PI / 2) + (k % 2 * x);
            evaluator.Evaluate(0, [x, y], [], result);
            double[] expected = [Math.Sin(x), Math.Cos(x), Math.Cos(y), Math.Sin(y)];
            Assert.All(expected.Zip(result), pair => Assert.Equal(pair.First, pair.Second, 4.5e-16 * Math.Abs(pair.First)));
        }

        evaluator.Evaluate(0, [double.PositiveInfinity, 0], [], result);
        Assert.Equal([double.NaN, double.NaN, 1, 0], result);
    }

    [Fact]
    public void RandomExpressionsCompileToWhatTheyMean()
    {
        var random = new Random(2);
        for (int k = 0; k < 60; k++)
        {
            double t = random.NextDouble(), x = random.NextDouble() - 0.5, y = random.NextDouble() * 2;
            (string Text, double Value)[] cases = [.. Enumerable.Range(0, 5).Select(_ => Generate(random, 5, t, x, y))];
            double[] values = Evaluate([.. cases.Select(c => c.Text)], t, x, y);
            Assert.All(cases.Zip(values), pair => Assert.Equal(pair.First.Value, pair.Second, 1e-9 * (1 + Math.Abs(pair.Second))));
        }
    }

    [Fact]
    public void TheInterpreterAgreesWithTheCompilerToTheLastBit()
    {
        var random = new Random(3);
        for (int k = 0; k < 60; k++)
        {
            var layout = new KernelLayout(Bind([.. Enumerable.Range(0, 5).Select(_ => Generate(random, 5, 0, 0, 0).Text), "t", "y", "i"]));
            double[] Slots() => [.. new FixedValues(layout.Constants).Of(2), .. layout.Remembered.Select(_ => 0.0), double.NaN];
            Evaluator compiled = new(KernelCompiler.Compile(layout), Slots()),
                interpreted = new(new KernelInterpreter(layout).Evaluate, Slots());
            double[] expected = new double[8], actual = new double[8];
            foreach (double t in new[] { 0, 0.7, 0.7, 0.2 })
            {
                double[] state = [random.NextDouble(), -random.NextDouble()];
                compiled.Evaluate(t, state, [], expected);
                interpreted.Evaluate(t, state, [], actual);
                Assert.Equal(expected, actual);
            }
        }
    }

    [Fact]
    public void MutatedExpressionsGiveAValueOrACleanError()
    {
        const string Original = "-0.30*x + 0.16*sin(0.45*y)^2 + if(t >= 8, min(x, 1e-3), uniform(0, 1)) / (1 + mod(i, N))";
        Exception[] outcomes =
            [.. Enumerable.Range(0, 1500).Select(seed => Record.Exception(() => Evaluate([Mutation.Of(Original, seed)], 1, 2, 3)))];
        Assert.All(outcomes.Where(outcome => outcome is not null), outcome => Assert.IsType<InputException>(outcome));
        Assert.InRange(outcomes.Count(outcome => outcome is null), 100, 1400);
    }

    private static (string Text, double Value) Generate(Random random, int depth, double t, double x, double y)
    {
        if (depth == 0)
        {
            double number = random.Next(0, 6) / 2.0;
            return random.GetItems(
                [("t", t), ("x", x), ("y", y), ("i", 2), (number.ToString(CultureInfo.InvariantCulture), number)], 1)[0];
        }

        (string a, double u) = Generate(random, depth - 1, t, x, y);
        (string b, double v) = Generate(random, random.Next(depth), t, x, y);
        (string, double)[] choices =
        [
            ($"({a} + {b})", u + v), ($"({a} - {b})", u - v), ($"{a}*{b}", u * v), ($"({a}/(1 + ({b})^2))", u / (1 + (v * v))),
            ($"sin({a})", Math.Sin(u)), ($"cos({a})", Math.Cos(u)), ($"(-tanh({a})^3)", -Math.Pow(Math.Tanh(u), 3)),
            ($"max({a}, {b})", Math.Max(u, v)), ($"({a}/4)", u / 4), ($"(sin({a}) + cos({b}))", Math.Sin(u) + Math.Cos(v)),
        ];
        return choices[random.Next(choices.Length)];
    }

    private static Term[] Bind(string[] texts)
    {
        var errors = new ErrorList();
        var symbols = new Symbols([new(Start, "x"), new(Start, "y")], [], [], [], count: 4, seed: 0, errors);
        Term[] terms = [.. texts.Select(text => symbols.Bind(new TextNode(Start, text, $"'{text}'"), "key", Dependence.All))];
        errors.ThrowIfAny();
        return terms;
    }

    private static double[] Evaluate(string[] texts, double t, double x, double y)
    {
        var result = new double[texts.Length];
        new Kernel(Bind(texts)).For(2).Evaluate(t, [x, y], [], result);
        return result;
    }
}
