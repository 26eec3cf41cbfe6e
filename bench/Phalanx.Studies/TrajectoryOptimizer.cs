using Phalanx.Games;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Studies;

/// <summary>
/// The least cost of one follower with a quadratic Q, found on its true plant by iterative LQR (Li and Todorov, 2004). It shares no
/// method with the controller. The result is a local minimum, so it bounds the least cost from above.
/// </summary>
internal sealed class TrajectoryOptimizer
{
    private const int Knots = 240, MostIterations = 150, Substeps = 2;

    /// <summary>The last interval is this many times the first, since the motion is quickest at the start.</summary>
    private const double Grading = 40;
    private readonly Follower _follower;
    private readonly int _n;
    private readonly int _m;
    private readonly double[] _q;
    private readonly double[] _r;
    private readonly double[] _intervals;

    public TrajectoryOptimizer(Formation formation)
    {
        _follower = formation.Followers.Single();
        _n = formation.States;
        _m = formation.Inputs;
        _q = formation.Controller.Cost.Q.ToSemidefinite(_n, "cost.Q");
        _r = formation.Controller.Cost.R.ToDiagonal(_m, "cost.R");
        double[] lengths = [.. Enumerable.Range(0, Knots).Select(k => Math.Pow(Grading, k / (Knots - 1.0)))];
        double total = lengths.Sum();
        _intervals = [.. lengths.Select(length => length * formation.Duration / total)];
    }

    /// <summary>The better of two descents: from a gain's own motion, and from doing nothing for the first third of the knots.</summary>
    public double LeastCost(double[][] gain) => Math.Min(Descend(gain, idleKnots: 0), Descend(gain, Knots / 3));

    private double Descend(double[][] gain, int idleKnots)
    {
        Path best = Follow((k, x) => [.. gain.Select(row => k < idleKnots ? 0 : -Dense.Dot(row, x))]);
        for (int iteration = 0; iteration < MostIterations && double.IsFinite(best.Cost); iteration++)
        {
            Path old = best;
            double[][][] laws = Sweep(old);
            for (double share = 1; share > 1e-3 && !(best.Cost < old.Cost); share /= 2)
            {
                Path next = Follow((k, x) =>
                {
                    double[] deviation = [.. x.Zip(old.States[k], (now, before) => now - before), share];
                    return [.. laws[k].Select((law, l) => old.Inputs[k][l] + Dense.Dot(law, deviation))];
                });
                best = next.Cost < old.Cost ? next : old;
            }

            if (best.Cost > old.Cost * (1 - 1e-5))
            {
                break;
            }
        }

        return double.IsFinite(best.Cost) ? best.Cost : double.PositiveInfinity;
    }

    private Path Follow(Func<int, double[], double[]> law)
    {
        double[][] states = new double[Knots + 1][], inputs = new double[Knots][];
        states[0] = _follower.Initial;
        double cost = 0;
        for (int k = 0; k < Knots; k++)
        {
            inputs[k] = [.. law(k, states[k]).Select((u, l) => 0.9999 * Math.Clamp(u / 0.9999, -Limit(l), Limit(l)))];
            states[k + 1] = Advance([.. states[k], .. inputs[k]], _intervals[k]);
            cost += StateShare(k + 1) * Dense.QuadraticForm(_q, states[k + 1]);
            cost += _intervals[k] * inputs[k].Select((u, l) => _r[l] * Saturation.EffortOfCommand(u, Limit(l))).Sum();
        }

        return new(states, inputs, cost + (StateShare(0) * Dense.QuadraticForm(_q, states[0])));
    }

    /// <summary>The backward pass. Each law is δu = L·(δx, 1), one row per input.</summary>
    private double[][][] Sweep(Path path)
    {
        int size = _n + _m + 1, one = _n;
        double[][][] laws = new double[Knots][][];

        // The cost to go is a quadratic form in (δx, 1, δu), from which each input is eliminated in turn.
        double[] value = new double[size * size];
        for (int k = Knots - 1; k >= 0; k--)
        {
            for (int i = 0; i < _n; i++)
            {
                Dense.AddScaled(value.AsSpan(i * size, _n), StateShare(k + 1), _q.AsSpan(i * _n));
                value[(i * size) + one] += StateShare(k + 1) * Dense.Dot(path.States[k + 1], _q.AsSpan(i * _n));
                value[(one * size) + i] = value[(i * size) + one];
            }

            double[] form = new double[size * size];
            Dense.AddCongruence(form, 1, Slopes(path, k), value, size);
            for (int l = 0; l < _m; l++)
            {
                int at = one + 1 + l;
                double use = path.Inputs[k][l] / Limit(l), weight = _intervals[k] * _r[l];
                form[(at * size) + at] += weight / (1 - (use * use));
                form[(at * size) + one] += weight * Limit(l) * Math.Atanh(use);
                form[(one * size) + at] = form[(at * size) + one];
            }

            laws[k] = Eliminate(form, size);
            value = form;
        }

        return laws;
    }

    /// <summary>Gauss-Jordan steps on the inputs' rows. The Schur complement is left in the corner, and the rest is cleared.</summary>
    private double[][] Eliminate(double[] form, int size)
    {
        for (int at = _n + 1; at < size; at++)
        {
            Span<double> pivot = form.AsSpan(at * size, size);
            Dense.SetScaled(pivot, 1 / pivot[at], pivot);
            for (int i = 0; i < size; i++)
            {
                Dense.AddScaled(form.AsSpan(i * size, size), i == at ? 0 : -form[(i * size) + at], pivot);
            }
        }

        double[][] law =
            [.. Enumerable.Range(_n + 1, _m).Select(at => form[(at * size)..((at * size) + _n + 1)].Select(x => -x).ToArray())];
        form.AsSpan((_n + 1) * size).Clear();
        Dense.Symmetrize(form, size);
        return law;
    }

    /// <summary>The transposed slopes of the next (δx, 1) in (δx, 1, δu), by forward differences.</summary>
    private double[] Slopes(Path path, int k)
    {
        const double Nudge = 1e-6;
        int size = _n + _m + 1;
        double[] slopes = new double[size * size];
        slopes[(_n * size) + _n] = 1;
        for (int j = 0; j < _n + _m; j++)
        {
            double[] nudged = [.. path.States[k], .. path.Inputs[k]];
            nudged[j] += Nudge;
            double[] next = Advance(nudged, _intervals[k]);
            for (int i = 0; i < _n; i++)
            {
                slopes[((j < _n ? j : j + 1) * size) + i] = (next[i] - path.States[k + 1][i]) / Nudge;
            }
        }

        return slopes;
    }

    private double[] Advance(double[] stateAndInput, double interval)
    {
        double[] state = stateAndInput[.._n];
        new RungeKutta4(_n).Advance(new Held(_follower.Plant, stateAndInput[_n..]), 0, interval, Substeps, state);
        return state;
    }

    /// <summary>The time that a knot stands for in the trapezoid rule.</summary>
    private double StateShare(int knot) => (_intervals.ElementAtOrDefault(knot - 1) + _intervals.ElementAtOrDefault(knot)) / 2;

    private double Limit(int input) => _follower.InputLimit[input];

    private sealed record Path(double[][] States, double[][] Inputs, double Cost);

    private sealed class Held(Plant plant, double[] input) : IVectorField
    {
        public void Evaluate(double time, ReadOnlySpan<double> state, Span<double> rate) => plant.Derivative(time, state, input, rate);
    }
}
