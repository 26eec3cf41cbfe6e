using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Graphs;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Tests.Plants;

/// <summary>
/// A seeded random formation problem. It is drawn without dimensions, then each state, each input, the cost and time get a unit
/// of their own from a range of three decades.
/// </summary>
internal sealed class RandomProblem
{
    private const double Horizon = 30;
    private readonly SeededRandom _random;
    private readonly int _n;
    private readonly int _m;
    private readonly double[][] _a;
    private readonly double[][] _b;
    private readonly double[] _unit;
    private readonly double[] _inputUnit;
    private readonly double _timeUnit;
    private readonly Term[] _terms;
    private readonly double _gainRipple;
    private readonly double _disturbance;

    public RandomProblem(int seed)
    {
        _random = new(seed, "problem");
        _n = Whole(2, 6);
        _m = Whole(1, Math.Min(3, _n));
        bool isChain = Chance(0.4), isNonlinear = Chance(0.6);
        double shift = Draw(-1, 0.3);
        _a = Table(_n, _n, (i, j) => !isChain ? (_random.Normal() / Math.Sqrt(_n)) + (i == j ? shift : 0)
            : i < _n - _m ? (j == i + _m ? 1 : 0) : 0.5 * _random.Normal());
        _b = Table(_n, _m, (i, l) => !isChain ? _random.Normal() : i == _n - _m + l ? Draw(0.5, 2) : 0);
        _terms = [.. Enumerable.Range(0, isNonlinear ? Whole(1, _n) : 0)
            .Select(_ => new Term(isChain ? Whole(_n - _m, _n - 1) : Whole(0, _n - 1), Whole(0, _n - 1), Whole(0, _n - 1),
                Whole(0, 4), Draw(-1, 1)))];
        _gainRipple = isNonlinear ? Draw(0, 0.3) : 0;
        _disturbance = Chance(0.5) ? Draw(0, 0.03) : 0;
        _unit = [.. Enumerable.Range(0, _n).Select(_ => Decades(3))];
        _inputUnit = [.. Enumerable.Range(0, _m).Select(_ => Decades(3))];
        _timeUnit = Decades(3);
        double costUnit = Decades(3), limit = 10 * Decades(1.2);
        double[] q = [.. _unit.Select(unit => costUnit * Decades(1) / (unit * unit))];
        double[] r = [.. _inputUnit.Select(unit => costUnit * 0.3 * Decades(1.5) / (unit * unit))];
        int count = Whole(1, 5);
        Graph graph = DirectedGraph(count);
        Formation = new()
        {
            Duration = Horizon * _timeUnit,
            Step = 0.01 * Decades(0.8) * _timeUnit,
            Followers = [.. Enumerable.Range(1, count).Select(id =>
                new Follower(new Machine(this, id), [.. _unit.Select(unit => unit * Draw(-1.5, 1.5))],
                    [.. _inputUnit.Select(unit => unit * limit)]))],
            Graph = graph,
            Controller = new() { Cost = new() { Q = Weight.Diagonal(q), R = Weight.Diagonal(r) } },
            Seed = seed,
        };
        Formation = Formation with { SettlingRadius = 0.05 * new World(Formation, 1).Error };
        Description = $"{_n} states, {_m} inputs, {count} followers, {(isChain ? "chain" : "dense")}, {_terms.Length} nonlinear terms";
        IsUnstable = MathNet.Numerics.LinearAlgebra.CreateMatrix.DenseOfRowArrays(_a).Evd().EigenValues.Any(mode => mode.Real > 0);
        Informed = WithInformedGains(r);
    }

    /// <summary>The problem under the default controller.</summary>
    public Formation Formation { get; }

    /// <summary>The problem under each follower's Riccati gain for the true linearisation at the origin; null if there is none.</summary>
    public Formation? Informed { get; }

    public string Description { get; }

    public bool IsUnstable { get; }

    public bool IsNonlinear => _terms.Length > 0;

    /// <summary>The problems from a seed on that the informed gain settles by 60% of the run, with that gain's result.</summary>
    public static IEnumerable<(int Seed, RandomProblem Problem, RunResult Informed)> Solvable(int firstSeed)
    {
        for (int seed = firstSeed; ; seed++)
        {
            RandomProblem problem = new(seed);
            if (problem.Informed is { } informed && Simulator.Run(informed) is var result && result.SettlingTime <= 0.6 * informed.Duration)
            {
                yield return (seed, problem, result);
            }
        }
    }

    private Formation? WithInformedGains(double[] r)
    {
        double[][] a = Table(_n, _n, (i, j) => _a[i][j] * _unit[i] / _unit[j] / _timeUnit);
        SavedController Gain(int id)
        {
            double[][] b = Table(_n, _m, (i, l) => Formation.SetupOf(id).Coupling * _b[i][l] * _unit[i] / _inputUnit[l] / _timeUnit);
            double[][] p = ContinuousRiccati.Solve(a, b, Formation.Controller.Cost.Q, Weight.Diagonal(r));
            double[][] gain = Table(_m, _n, (l, j) => Enumerable.Range(0, _n).Sum(i => b[i][l] * p[i][j]) / r[l]);
            return new() { Kind = ControllerKind.Linear, Critic = new CriticOptions(), Weights = [], Gain = gain, R = r };
        }

        try
        {
            return Formation with { Followers = [.. Formation.Followers.Select((follower, k) => follower with { Saved = Gain(k + 1) })] };
        }
        catch (ArithmeticException)
        {
            return null;
        }
    }

    /// <summary>A random tree from the leader, and further links in any direction.</summary>
    private Graph DirectedGraph(int count) => new([.. Enumerable.Range(1, count).Select(id =>
    {
        int parent = Whole(0, id - 1);
        return Enumerable.Range(0, count + 1).Where(from => from == parent || (from != id && Chance(0.2))).Select(
            from => new Link(from, Draw(0.5, 1.5))).ToArray();
    })]);

    private static double[][] Table(int rows, int columns, Func<int, int, double> entry) =>
        [.. Enumerable.Range(0, rows).Select(i => Enumerable.Range(0, columns).Select(j => entry(i, j)).ToArray())];

    private double Draw(double low, double high) => _random.Uniform(low, high);

    private int Whole(int low, int high) => (int)Draw(low, high + 1);

    private bool Chance(double probability) => _random.Uniform() < probability;

    private double Decades(double span) => Math.Pow(10, Draw(-span / 2, span / 2));

    /// <summary>A nonlinear term with no value and no slope at the origin.</summary>
    private readonly record struct Term(int Row, int First, int Second, int Shape, double Size)
    {
        public double At(double x, double y) => Size * Shape switch
        {
            0 => Math.Sin(x) - x,
            1 => 0.3 * x * y,
            2 => 0.15 * x * x * x,
            3 => 0.3 * x * Math.Abs(x),
            _ => y * (Math.Cos(x) - 1),
        };
    }

    private sealed class Machine(RandomProblem p, int id) : Plant(p._n, p._m, p._m)
    {
        public override void Drift(double time, ReadOnlySpan<double> state, Span<double> drift)
        {
            Span<double> x = stackalloc double[States];
            for (int j = 0; j < States; j++)
            {
                x[j] = state[j] / p._unit[j];
            }

            foreach (Term term in p._terms)
            {
                drift[term.Row] += term.At(x[term.First], x[term.Second]);
            }

            for (int i = 0; i < States; i++)
            {
                drift[i] = (drift[i] + Dense.Dot(p._a[i], x)) * p._unit[i] / p._timeUnit;
            }
        }

        public override void InputMatrix(double time, ReadOnlySpan<double> state, Span<double> matrix)
        {
            DisturbanceMatrix(time, state, matrix);
            Dense.SetScaled(matrix, 1 + (p._gainRipple * Math.Sin(state[0] / p._unit[0])), matrix);
        }

        public override void DisturbanceMatrix(double time, ReadOnlySpan<double> state, Span<double> matrix)
        {
            for (int at = 0; at < matrix.Length; at++)
            {
                matrix[at] = p._b[at / Inputs][at % Inputs] * p._unit[at / Inputs] / p._inputUnit[at % Inputs] / p._timeUnit;
            }
        }

        public override void Disturbance(double time, ReadOnlySpan<double> state, Span<double> disturbance)
        {
            for (int l = 0; l < Inputs; l++)
            {
                disturbance[l] = p._disturbance * p._inputUnit[l] * Math.Sin(((0.7 + (0.4 * l) + (0.2 * id)) * time / p._timeUnit) + id);
            }
        }
    }
}
