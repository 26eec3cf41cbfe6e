using Phalanx.Graphs;
using Phalanx.Numerics;
using static Phalanx.App.Benchmarks.Spelling;

namespace Phalanx.App.Benchmarks.Drawn;

/// <summary>
/// A random formation problem. It is drawn without dimensions, and then each state, each input, the cost and time get a unit of their own
/// from a range of three decades. In its scenario, the parameters z are the states without their units.
/// </summary>
internal sealed class RandomProblem
{
    private const double Horizon = 30;

    /// <summary>The settling radius, as a share of the first error; and the noise, as one of each state's largest first value.</summary>
    private const double Radius = 0.05, Noise = 1e-3;

    private readonly SeededRandom _random;
    private readonly long _draw;
    private readonly double[][] _a, _b, _initial;
    private readonly (int Row, string Shape, double Size)[] _terms;
    private readonly double[] _unit, _inputUnit, _q, _r;
    private readonly double _ripple, _disturbance, _timeUnit, _limit, _step;
    private readonly Link[][] _links;

    public RandomProblem(long draw)
    {
        _draw = draw;
        _random = new(draw, "problem");
        int n = Whole(2, 6), m = Whole(1, Math.Min(3, n));
        bool isChain = Chance(0.4), isNonlinear = Chance(0.6);
        double shift = Draw(-1, 0.3);
        string[] z = Names("z", n);
        _a = Table(n, n, (i, j) => !isChain ? (_random.Normal() / Math.Sqrt(n)) + (i == j ? shift : 0)
            : i < n - m ? (j == i + m ? 1 : 0) : 0.5 * _random.Normal());
        _b = Table(n, m, (i, l) => !isChain ? _random.Normal() : i == n - m + l ? Draw(0.5, 2) : 0);
        _terms = [.. Enumerable.Range(0, isNonlinear ? Whole(1, n) : 0).Select(_ =>
            (Whole(isChain ? n - m : 0, n - 1), Shape(z[Whole(0, n - 1)], z[Whole(0, n - 1)], Whole(0, 4)), Draw(-1, 1)))];
        _ripple = isNonlinear ? Draw(0, 0.3) : 0;
        _disturbance = Chance(0.5) ? Draw(0, 0.03) : 0;
        _unit = [.. Enumerable.Range(0, n).Select(_ => Decades(3))];
        _inputUnit = [.. Enumerable.Range(0, m).Select(_ => Decades(3))];
        _timeUnit = Decades(3);
        double costUnit = Decades(3);
        _limit = 10 * Decades(1.2);
        _q = [.. _unit.Select(unit => costUnit * Decades(1) / (unit * unit))];
        _r = [.. _inputUnit.Select(unit => costUnit * 0.3 * Decades(1.5) / (unit * unit))];
        _links = DirectedGraph(Whole(1, 5));
        _step = 0.01 * Decades(0.8) * _timeUnit;
        _initial = Table(_links.Length, n, (_, j) => _unit[j] * Draw(-1.5, 1.5));
    }

    private IEnumerable<string> Drift => _a.Select((row, i) =>
        $"{Number(_unit[i] / _timeUnit)}*("
        + $"{Sum([.. row.Zip(Names("z", row.Length)), .. _terms.Where(term => term.Row == i).Select(term => (term.Size, term.Shape))])})");

    private IEnumerable<string> Disturbance => _inputUnit.Select((unit, l) =>
        Sum([(_disturbance * unit, $"sin(({Number(0.7 + (0.4 * l))} + 0.2*i)*t/{Number(_timeUnit)} + i)")]));

    private double FirstError => Dense.Norm([.. _links.SelectMany((heard, k) => _unit.Select((_, j) =>
        heard.Sum(link => link.Weight * (_initial[k][j] - (link.From == 0 ? 0 : _initial[link.From - 1][j])))))]);

    /// <summary>Its scenario.</summary>
    public string Text(bool isNoisy = false)
    {
        double[][] g = Table(_unit.Length, _inputUnit.Length, (i, l) => _b[i][l] * _unit[i] / _inputUnit[l] / _timeUnit);
        string[] x = Names("x", _unit.Length);
        return $"""
            format = 1
            name = "Random problem {Number(_draw)}"
            [time]
            duration = {Number(Horizon * _timeUnit)}
            step = {Number(_step)}
            [model]
            states = {Texts(x)}
            inputs = {Texts(Names("u", _inputUnit.Length))}
            [parameters]
            {string.Join('\n', x.Select((name, j) => $"z{name[1..]} = \"{name}/{Number(_unit[j])}\""))}
            ripple = "1 + {Sum([(_ripple, "sin(z1)")])}"
            [followers]
            count = {Number(_links.Length)}
            drift = {Texts(Drift)}
            input_matrix = {List(g.Select(row => Texts(row.Select(entry => Sum([(entry, "ripple")])))))}
            disturbance_matrix = {List(g.Select(Numbers))}
            disturbance = {Texts(Disturbance)}
            input_limit = {Numbers(_inputUnit.Select(unit => unit * _limit))}
            initial = {List(_initial.Select(Numbers))}
            [graph]
            edges = {List(_links.SelectMany((heard, k) => heard.Select(link => Numbers([link.From, k + 1, link.Weight]))))}
            [noise]
            measurement = {Numbers(_unit.Select((_, j) => isNoisy ? Noise * _initial.Max(start => Math.Abs(start[j])) : 0))}
            [cost]
            Q = {Numbers(_q)}
            R = {Numbers(_r)}
            [metrics]
            settling_radius = {Number(Radius * FirstError)}
            """;
    }

    /// <summary>A nonlinear term with no value and no slope at the origin.</summary>
    private static string Shape(string x, string y, int kind) => kind switch
    {
        0 => $"(sin({x}) - {x})",
        1 => $"0.3*{x}*{y}",
        2 => $"0.15*{x}^3",
        3 => $"0.3*{x}*abs({x})",
        _ => $"{y}*(cos({x}) - 1)",
    };

    private static double[][] Table(int rows, int columns, Func<int, int, double> entry) =>
        [.. Enumerable.Range(0, rows).Select(i => Enumerable.Range(0, columns).Select(j => entry(i, j)).ToArray())];

    /// <summary>A random tree from the leader, and further links in any direction.</summary>
    private Link[][] DirectedGraph(int count) => [.. Enumerable.Range(1, count).Select(id =>
    {
        int parent = Whole(0, id - 1);
        return Enumerable.Range(0, count + 1).Where(from => from == parent || (from != id && Chance(0.2)))
            .Select(from => new Link(from, Draw(0.5, 1.5))).ToArray();
    })];

    private double Draw(double low, double high) => _random.Uniform(low, high);

    private int Whole(int low, int high) => (int)Draw(low, high + 1);

    private bool Chance(double probability) => _random.Uniform() < probability;

    private double Decades(double span) => Math.Pow(10, Draw(-span / 2, span / 2));
}
