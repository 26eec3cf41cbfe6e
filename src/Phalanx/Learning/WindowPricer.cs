using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>
/// Relabels a window: gives the (Δφ, ρ) that it would have had if a policy and its worst-case adversary had been in play.
/// Δφ is the drift's share plus ∫∇φ·(Gû + Bϖ̂) dt, and ρ = ∫(Q + 𝒰(û) - γ²ϖ̂ᵀTϖ̂) dt. On-policy, that is the paper's record.
/// </summary>
internal sealed class WindowPricer(LocalGame game, LocalModel model, bool relabels)
{
    private readonly double[] _rate = new double[game.States];
    private readonly double[] _drift = new double[game.States];
    private readonly double[] _unexplained = new double[game.States];
    private readonly double[] _midpoint = new double[game.States];
    private double _costLevel;
    private int _levelVersion = -1;

    /// <summary>The rate at which later costs are discounted. Above 0, it gives an unstable policy a finite value.</summary>
    public double Discount { get; set; }

    /// <summary>The size of the last window's cost. Divided by it, a residual is a relative error, free of units.</summary>
    public double Size { get; private set; }

    /// <summary>How far the model misses the last measured window, as a share of the closed loop's rate.</summary>
    public double Misfit { get; private set; }

    /// <summary>Writes Δφ and returns ρ for a measured window.</summary>
    public double Price(MeasuredWindow window, Policy policy, Span<double> regressor)
    {
        window.DriftShare.CopyTo(regressor);
        window.Drift.CopyTo(_unexplained);
        double cost = window.StateCost, travel = 0;
        for (int node = 0; node < window.Nodes; node++)
        {
            double share = window.Share(node);
            ReadOnlySpan<double> chi = window.Chi(node);
            Dense.Clear(_rate);
            cost += share * Play(policy, chi, window.G(node), window.Exposure(node), share, regressor);
            model.ErrorDrift(chi, _drift);
            Dense.AddScaled(_unexplained, -share, _drift);
            Dense.AddScaled(_rate, 1, _drift);
            travel += share * model.Radius(_rate);
        }

        Misfit = model.Radius(_unexplained) / travel;
        Size = window.StateCost + (window.Duration * TypicalCost(window.Chi(window.Nodes / 2)));
        return relabels ? cost : AsRecorded(window, regressor);
    }

    /// <summary>Writes Δφ and returns ρ for one control period rolled out on the model, by the midpoint rule.</summary>
    public double Price(ReadOnlySpan<double> point, Policy policy, Span<double> regressor)
    {
        for (int j = 0; j < _midpoint.Length; j++)
        {
            _midpoint[j] = point[j] * model.Extent[j];
        }

        Dense.Clear(regressor);
        model.ErrorDrift(_midpoint, _rate);
        double stateCost = game.StateCost.At(_midpoint);
        Size = model.Period * (stateCost + TypicalCost(_midpoint));
        ReadOnlySpan<double> g = model.SureInputMatrixAt(_midpoint);
        return model.Period * (stateCost + Play(policy, _midpoint, g, model.Exposure, model.Period, regressor));
    }

    private double Play(
        Policy policy, ReadOnlySpan<double> chi, ReadOnlySpan<double> g, ReadOnlySpan<double> exposure, double time, Span<double> regressor)
    {
        double cost = game.PlayDefender(policy, chi, g, _rate);
        if (model.HasAdversary)
        {
            cost -= LocalGame.PlayAdversary(game.Gradient, exposure, _rate);
        }

        game.Basis.AddRate(chi, _rate, time, regressor);
        if (Discount > 0)
        {
            Dense.AddScaled(regressor, -time * Discount, game.Basis.Values(chi));
        }

        return cost;
    }

    private double AsRecorded(MeasuredWindow window, Span<double> regressor)
    {
        game.Basis.Values(window.Chi(window.Nodes - 1)).CopyTo(regressor);
        Dense.AddScaled(regressor, -1, game.Basis.Values(window.Chi(0)));
        return window.StateCost + window.InputCost;
    }

    /// <summary>The cost that is usual at this distance from the origin, even where Q(χ) itself is blind.</summary>
    private double TypicalCost(ReadOnlySpan<double> chi)
    {
        if (_levelVersion != model.Version)
        {
            _costLevel = game.StateCost.Level(model.Extent);
            _levelVersion = model.Version;
        }

        double radius = model.Radius(chi);
        return _costLevel * radius * radius;
    }
}
