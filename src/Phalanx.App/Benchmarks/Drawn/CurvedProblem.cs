using Phalanx.Numerics;
using static Phalanx.App.Benchmarks.Spelling;

namespace Phalanx.App.Benchmarks.Drawn;

/// <summary>
/// Draws a plant of one to four states and one or two inputs, with strong nonlinear terms, started far from the origin. Some of the
/// terms, and the ripple in g, are no products of the states, so the controller's model must take on curves.
/// </summary>
internal static class CurvedProblem
{
    /// <summary>The scenario of a draw.</summary>
    public static string Text(long draw)
    {
        SeededRandom random = new(draw, "curved problem");
        int Any(int count) => (int)random.Uniform(0, count);
        string Each(int count, double low, double high) => Numbers([.. Enumerable.Range(0, count).Select(_ => random.Uniform(low, high))]);

        int n = (int)random.Uniform(1.5, 4.7), m = n > 1 && random.Uniform() < 0.3 ? 2 : 1;
        string[] x = Names("x", n);
        bool isChain = random.Uniform() < 0.6;
        double[] a = [.. Enumerable.Range(0, n * n)
            .Select(at => isChain && at / n < n - m ? (at % n == (at / n) + m ? 1.0 : 0) : 0.7 * random.Normal())];
        double[] b = [.. Enumerable.Range(0, n * m).Select(at => at / m == n - m + (at % m) ? random.Uniform(0.5, 2) : 0)];
        (int Row, string Shape, double Size)[] terms = [.. Enumerable.Range(0, 1 + Any(3))
            .Select(_ => (isChain ? n - 1 - Any(m) : Any(n), Shape(x[Any(n)], x[Any(n)], Any(7)), random.Uniform(-1.5, 1)))];
        string ripple = random.Uniform() < 0.3 ? $"(1 + {Number(random.Uniform(0, 0.4))}*sin(x1))" : "1";
        IEnumerable<string> drift = a.Chunk(n)
            .Select((row, i) => Sum([.. row.Zip(x), .. terms.Where(term => term.Row == i).Select(term => (term.Size, term.Shape))]));
        return $"""
            format = 1
            name = "Nonlinear plant {Number(draw)}"
            [time]
            duration = 15
            step = 0.01
            [model]
            states = {Texts(x)}
            inputs = {Texts(Names("u", m))}
            [followers]
            drift = {Texts(drift)}
            input_matrix = {List(b.Chunk(m).Select(row => Texts(row.Select(entry => Sum([(entry, ripple)])))))}
            initial = {Each(n, -3, 3)}
            input_limit = {Each(m, 15, 50)}
            [cost]
            Q = {Each(n, 0.5, 3)}
            R = {Each(m, 0.3, 2)}
            [metrics]
            settling_radius = 0.05
            """;
    }

    private static string Shape(string x, string y, int kind) => kind switch
    {
        0 => $"{x}*{y}",
        1 => $"0.7*{x}^3",
        2 => $"{x}^2*{y}",
        3 => $"{x}*abs({x})",
        4 => $"4*sin({x})",
        5 => $"3*tanh({x})",
        _ => $"2*{y}*(cos({x}) - 1)",
    };
}
