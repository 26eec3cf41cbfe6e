using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>
/// The cost of a policy from one start, on the model. It integrates by ROS2, a linearly implicit method that is of second
/// order for any approximate Jacobian, with adaptive steps: a stiff or slow plant then costs no more than any other.
/// </summary>
internal sealed class RollOut(LocalGame game, LocalModel model)
{
    /// <summary>A bound on the work. What is left of the cost then is extrapolated.</summary>
    public const int MostSteps = 400;

    /// <summary>The error that a step aims at, as a share of the radius, and the multiple of that at which it is rejected.</summary>
    private const double Tolerance = 0.01, Rejected = 3;

    /// <summary>The usual control of the step: a first move by this share of the radius, a safety factor, and the sharpest cut.</summary>
    private const double FirstMove = 0.05, Safety = 0.9, SharpestCut = 0.2;

    /// <summary>
    /// A roll-out ends at this share of its first radius, where a 4,000th of the cost is left, or this many times beyond.
    /// </summary>
    private const double Arrived = 0.015, Lost = 30;

    /// <summary>The cost that is still to come is extrapolated, until this share of the first squared radius is left.</summary>
    private const double MostLeft = 0.75;
    private const double Damping = 0.2928932188134524; // 1 - 1/√2
    private readonly int _states = game.States;
    private readonly Lu _lu = new(game.States);
    private readonly double[] _system = new double[game.States * game.States];
    private readonly double[] _jacobian = new double[game.States * game.States];
    private readonly double[] _chi = new double[game.States];
    private readonly double[] _stage = new double[game.States];
    private readonly double[] _rate = new double[game.States];
    private readonly double[] _first = new double[game.States];
    private readonly double[] _second = new double[game.States];
    private readonly double[] _gradient = new double[game.States];
    private readonly double[] _localGain = new double[game.Inputs * game.States];

    /// <summary>The size of the last roll-out, in the units of <see cref="Routine"/>.</summary>
    public int Work { get; private set; }

    /// <summary>The time at which a roll-out ends, so that one that stalls has a cost too, and can be improved.</summary>
    public double Horizon { get; set; } = double.PositiveInfinity;

    /// <summary>Whether the last one came most of the way to the slot.</summary>
    public bool HasArrived { get; private set; }

    /// <summary>Its cost as far as it went.</summary>
    public double Spent { get; private set; }

    /// <summary>The logarithm of a cost, so that near and far starts count alike.</summary>
    public static double Score(double cost) => Math.Clamp(Math.Log(Math.Max(cost, 1e-300)), -1000, 1000);

    public int WorkPerPoint(Policy policy) => 125 + (5 * (game.Basis.Size + (policy.Higher?.Count ?? 0) + (_states * _states)));

    /// <summary>
    /// ∫(Q + 𝒰) dt, less the charge of the worst-case adversary of another policy's critic if one is given. It is many times what was
    /// spent if χ does not shrink. An error in the model's Jacobian may be given too.
    /// </summary>
    public double Cost(
        Policy policy, Policy? adversary, ReadOnlySpan<double> start, ReadOnlySpan<double> slopeError = default, RolledPath? path = null)
    {
        game.LocalGain(policy, model.G, _localGain);
        start.CopyTo(_chi);
        double initial = model.Radius(_chi), radius = initial, lost = Lost * Math.Max(initial, 1), cost = 0;
        double running = Evaluate(policy, adversary, _chi, _rate, slopeError);
        Linearize();
        double step = FirstMove * radius / Math.Max(model.Radius(_rate), 1e-6 * radius / model.Period);
        int steps = 0;
        path?.Clear();
        path?.Add(_chi, 0);
        for (double time = 0; steps < MostSteps && time < Horizon && radius > Arrived * initial && radius < lost; steps++)
        {
            // A command is held for a period, so a policy that is quicker than that is unstable here as on the machine.
            step = Math.Max(Math.Min(step, Horizon - time), model.Period);
            double error = TryStep(policy, adversary, step, slopeError) / radius;
            if (error < Rejected * Tolerance || step == model.Period)
            {
                time += step;
                Dense.AddScaled(_chi, 1.5 * step, _first);
                Dense.AddScaled(_chi, 0.5 * step, _second);
                double next = Evaluate(policy, adversary, _chi, _rate, slopeError);
                Linearize();
                cost += step * (running + next) / 2;
                running = next;
                radius = model.Radius(_chi);
                path?.Add(_chi, step);
            }

            step *= double.IsNaN(error) ? SharpestCut : Math.Clamp(Safety * Math.Sqrt(Tolerance / error), SharpestCut, 2);
        }

        Work = 2 * steps * WorkPerPoint(policy);
        double left = radius * radius / (initial * initial);
        (HasArrived, Spent) = (left < 1 - MostLeft, cost);
        double whole = cost / (1 - Math.Min(left, MostLeft)) * Math.Max(left / MostLeft, 1);
        return double.IsFinite(whole) ? whole : double.PositiveInfinity;
    }

    /// <summary>Writes χ̇ in closed loop, and returns the running cost.</summary>
    public double Evaluate(
        Policy policy, Policy? adversary, ReadOnlySpan<double> chi, Span<double> rate, ReadOnlySpan<double> slopeError = default) =>
        Move(policy, adversary, chi, rate, slopeError) + game.StateCost.At(chi);

    /// <summary>Computes both stages, and returns the length of the error estimate.</summary>
    private double TryStep(Policy policy, Policy? adversary, double step, ReadOnlySpan<double> slopeError)
    {
        Dense.SetScaled(_system, -Damping * step, _jacobian);
        Dense.AddToDiagonal(_system, _states, 1);
        if (!_lu.Factor(_system))
        {
            return double.NaN;
        }

        Dense.Copy(_first, _rate);
        _lu.Solve(_first);
        Dense.Copy(_stage, _chi);
        Dense.AddScaled(_stage, step, _first);
        Move(policy, adversary, _stage, _second, slopeError);
        Dense.AddScaled(_second, -2, _first);
        _lu.Solve(_second);
        Dense.Blend(_stage, _first, _second, 0.5);
        return step * model.Radius(_stage);
    }

    private double Move(Policy policy, Policy? adversary, ReadOnlySpan<double> chi, Span<double> rate, ReadOnlySpan<double> slopeError)
    {
        model.ErrorDrift(chi, rate);
        if (!slopeError.IsEmpty)
        {
            Dense.AddProduct(rate, 1, slopeError, chi);
        }

        // Grown terms can use even a rough fit of how G varies. A quadratic critic does better without that.
        double cost = game.PlayDefender(policy, chi, policy.Higher is null ? model.SureInputMatrixAt(chi) : model.InputMatrixAt(chi), rate);
        if (adversary is not null)
        {
            game.Basis.Gradient(chi, adversary.Weights, _gradient);
            adversary.Higher?.AddGradient(chi, _gradient);
            cost -= LocalGame.PlayAdversary(_gradient, model.Exposure, rate);
        }

        return cost;
    }

    /// <summary>A - G·sech²·K, at the point last played.</summary>
    private void Linearize()
    {
        Dense.Copy(_jacobian, model.Jacobian);
        for (int l = 0; l < game.Inputs; l++)
        {
            for (int i = 0; i < _states; i++)
            {
                double factor = -model.G[(i * game.Inputs) + l] * game.Slope[l];
                Dense.AddScaled(_jacobian.AsSpan(i * _states, _states), factor, _localGain.AsSpan(l * _states));
            }
        }
    }
}
