using System.Runtime.CompilerServices;
using Phalanx.Numerics;

namespace Phalanx.Games;

/// <summary>Q(χ) = χᵀQχ + κ₁‖χ‖^2α + κ₂‖χ‖^2β, or the user's own penalty.</summary>
internal sealed class StateCost
{
    private readonly CostOptions _options;
    private readonly double[] _quadratic;

    public StateCost(CostOptions options, int states)
    {
        SettingException.RequireNonNegative(options.Kappa1, "cost.kappa1");
        SettingException.RequireNonNegative(options.Kappa2, "cost.kappa2");
        SettingException.Require(options.Alpha is > 0 and < 1, "cost.alpha", "must lie between 0 and 1");
        SettingException.Require(options.Beta > 1 && double.IsFinite(options.Beta), "cost.beta", "must be a finite number above 1");
        _options = options;
        _quadratic = options.Q.ToSemidefinite(states, "cost.Q");
        for (int k = 0; k < 2 * states && options.StateCost is not null; k++)
        {
            double[] nearby = new double[states];
            nearby[k / 2] = k % 2 == 0 ? 1e-3 : -1e-3;
            SettingException.Require(
                At(nearby) is > -1e-14 and < double.PositiveInfinity,
                "cost.state_cost",
                $"is negative or undefined for a small error in state {(k / 2) + 1}; use even powers or abs");
        }
    }

    public double At(ReadOnlySpan<double> chi)
    {
        if (_options.StateCost is { } penalty)
        {
            return penalty(chi);
        }

        double cost = Dense.QuadraticForm(_quadratic, chi);
        if (_options.Kappa1 == 0 && _options.Kappa2 == 0)
        {
            return cost;
        }

        (double low, double high) = Powers(_options, Dense.Dot(chi, chi));
        return cost + low + high;
    }

    /// <summary>κ₁‖χ‖^2α and κ₂‖χ‖^2β, given ‖χ‖².</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (double Low, double High) Powers(CostOptions cost, double square)
    {
        double log = Math.Log(square);
        return (cost.Kappa1 * Math.Exp(cost.Alpha * log), cost.Kappa2 * Math.Exp(cost.Beta * log));
    }

    /// <summary>
    /// A quadratic stand-in for a Riccati equation: Q itself where the cost has one, else the diagonal that agrees with the
    /// cost at ± extent on each axis.
    /// </summary>
    public void QuadraticPart(ReadOnlySpan<double> extent, Span<double> q)
    {
        if (_options.StateCost is null && Dense.MaxAbs(_quadratic) > 0)
        {
            _quadratic.CopyTo(q);
            return;
        }

        q.Clear();
        for (int j = 0; j < extent.Length; j++)
        {
            q[(j * extent.Length) + j] = OnAxis(extent, j) / (extent[j] * extent[j]);
        }
    }

    /// <summary>The mean cost at ± extent on the axes: the size of the cost over a region.</summary>
    public double Level(ReadOnlySpan<double> extent)
    {
        double sum = 0;
        for (int j = 0; j < extent.Length; j++)
        {
            sum += OnAxis(extent, j);
        }

        return sum / extent.Length;
    }

    /// <summary>The mean cost at ± extent on one axis.</summary>
    public double OnAxis(ReadOnlySpan<double> extent, int axis)
    {
        Span<double> point = stackalloc double[extent.Length];
        point[axis] = extent[axis];
        double ahead = At(point);
        point[axis] = -extent[axis];
        return Math.Max(0, (ahead + At(point)) / 2);
    }
}
