using Phalanx.Games;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Analysis.Checks;

/// <summary>
/// Each follower's Riccati problem on its true linearisation at one instant: the design that a perfect identification would give.
/// </summary>
internal sealed class LocalDesign
{
    private readonly World _world;
    private readonly int _n;
    private readonly int _m;
    private readonly (double[] Q, double[] InverseR)[] _weights;
    private readonly double[] _p;
    private readonly double[][] _exposures;
    private readonly RiccatiSolver _solver;

    public LocalDesign(World world, Linearization[] plants, double[] extent)
    {
        _world = world;
        _n = world.Formation.States;
        _m = world.Formation.Inputs;
        _p = new double[_n * _n];
        _solver = new(_n);
        (double[], double[]) shared = WeightsOf(world.Formation.Controller.Cost, extent);
        _weights = [.. world.Formation.Followers.Select(follower => follower.Cost is { } own ? WeightsOf(own, extent) : shared)];
        Plants = plants;
        _exposures = [.. Plants.Select((plant, k) =>
        {
            double[] exposure = new double[_n * _n];
            new Adversary(world.Formation.CostOf(k + 1) with { Gamma = 1 }, _n, _m, plant.D.Length / _n)
                .Exposure(plant.B, plant.D, exposure);
            return exposure;
        })];
    }

    public Linearization[] Plants { get; }

    public bool HasChannels => _exposures.Any(exposure => Dense.MaxAbs(exposure) > 0);

    /// <summary>κ of a follower.</summary>
    public double Coupling(int id) => _world.Graph.HeardBy(id).Sum(link => link.Weight);

    /// <summary>K = R⁻¹GᵀP for the game at γ, which may be infinite; null if the game has no solution.</summary>
    public double[]? Gain(int id, double gamma)
    {
        double coupling = Coupling(id);
        (double[] q, double[] inverseR) = _weights[id - 1];
        double[] g = [.. Plants[id - 1].B.Select(entry => coupling * entry)], s = new double[_n * _n];
        Dense.AddCongruence(s, 1, g, inverseR, _n);
        if (double.IsFinite(gamma))
        {
            Dense.AddScaled(s, -4 * Math.Pow(coupling / gamma, 2), _exposures[id - 1]);
            foreach ((int from, double weight) in _world.Graph.HeardBy(id).Where(link => link.From > 0))
            {
                Dense.AddScaled(s, -4 * Math.Pow(weight / gamma, 2), _exposures[from - 1]);
            }
        }

        if (!Dense.IsFinite(s) || !_solver.TrySolve(Plants[id - 1].A, s, q, _p))
        {
            return null;
        }

        double[] gain = new double[_m * _n];
        for (int at = 0; at < g.Length; at++)
        {
            (int state, int input) = Math.DivRem(at, _m);
            Dense.AddScaled(gain.AsSpan(input * _n, _n), g[at] * inverseR[input * (_m + 1)], _p.AsSpan(state * _n, _n));
        }

        return gain;
    }

    private (double[] Q, double[] InverseR) WeightsOf(CostOptions cost, double[] extent)
    {
        double[] q = new double[_n * _n];
        StateCost stateCost = new(cost, _n);
        stateCost.QuadraticPart(extent, q);

        // As in the controller's own start, a state that the cost ignores gets a token weight.
        double level = stateCost.Level(extent), token = 1e-9 * (level > 0 ? level : 1);
        for (int j = 0; j < _n; j++)
        {
            q[(j * _n) + j] += q[(j * _n) + j] == 0 ? token / (extent[j] * extent[j]) : 0;
        }

        return (q, cost.R.ToInverse(_m, "cost.R"));
    }
}
