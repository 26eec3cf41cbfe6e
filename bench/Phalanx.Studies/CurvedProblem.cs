using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Studies;

/// <summary>
/// A seeded plant of one to four states and one or two inputs, with strong nonlinear terms, started far from the origin. Some of the
/// terms, and the ripple in g, lie outside what the controller's model can represent.
/// </summary>
internal sealed class CurvedProblem : Plant
{
    private readonly double[] _a;
    private readonly double[] _b;
    private readonly Term[] _terms;
    private readonly double _ripple;

    private CurvedProblem(SeededRandom random, int n, int m)
        : base(n, m)
    {
        int Any(int count) => (int)random.Uniform(0, count);
        bool isChain = random.Uniform() < 0.6;
        _a = [.. Enumerable.Range(0, n * n).Select(at =>
            isChain && at / n < n - m ? (at % n == (at / n) + m ? 1.0 : 0) : 0.7 * random.Normal())];
        _b = [.. Enumerable.Range(0, n * m).Select(at => at / m == n - m + (at % m) ? random.Uniform(0.5, 2) : 0)];
        _terms = [.. Enumerable.Range(0, 1 + Any(3)).Select(
            _ => new Term(isChain ? n - 1 - Any(m) : Any(n), Any(n), Any(n), Any(7), random.Uniform(-1.5, 1)))];
        _ripple = random.Uniform() < 0.3 ? random.Uniform(0, 0.4) : 0;
    }

    public static Formation Draw(int seed)
    {
        SeededRandom random = new(seed, "curved problem");
        int n = (int)random.Uniform(1.5, 4.7), m = n > 1 && random.Uniform() < 0.3 ? 2 : 1;
        double[] Each(int count, double low, double high) => [.. Enumerable.Range(0, count).Select(_ => random.Uniform(low, high))];
        return new()
        {
            Duration = 15,
            Step = 0.01,
            SettlingRadius = 0.05,
            Seed = seed,
            Followers = [new(new CurvedProblem(random, n, m), Each(n, -3, 3), Each(m, 15, 50))],
            Controller = new() { Cost = new() { Q = Weight.Diagonal(Each(n, 0.5, 3)), R = Weight.Diagonal(Each(m, 0.3, 2)) } },
        };
    }

    public override void Drift(double time, ReadOnlySpan<double> state, Span<double> drift)
    {
        drift.Clear();
        Dense.AddProduct(drift, 1, _a, state);
        foreach (Term term in _terms)
        {
            drift[term.Row] += term.At(state[term.First], state[term.Second]);
        }
    }

    public override void InputMatrix(double time, ReadOnlySpan<double> state, Span<double> matrix) =>
        Dense.SetScaled(matrix, 1 + (_ripple * Math.Sin(state[0])), _b);

    private readonly record struct Term(int Row, int First, int Second, int Shape, double Size)
    {
        public double At(double x, double y) => Size * Shape switch
        {
            0 => x * y,
            1 => 0.7 * x * x * x,
            2 => x * x * y,
            3 => x * Math.Abs(x),
            4 => 4 * Math.Sin(x),
            5 => 3 * Math.Tanh(x),
            _ => 2 * y * (Math.Cos(x) - 1),
        };
    }
}
