using Phalanx.Critics;
using Phalanx.Numerics;

namespace Phalanx.Games;

/// <summary>
/// One follower's zero-sum game on χ̇ = F + Gu + adversaries, with G = κg: its costs, and what a policy does in it.
/// It holds scratch space, so it serves one thread.
/// </summary>
internal sealed class LocalGame
{
    private readonly double[] _gradient;
    private readonly double[] _argument;
    private readonly double[] _command;
    private readonly double[] _hessian;

    public LocalGame(CostOptions cost, Basis basis, IReadOnlyList<double> limit, int disturbances)
    {
        Basis = basis;
        Limit = [.. limit];
        R = cost.R.ToDiagonal(Inputs, "cost.R");
        SettingException.Require(R.All(weight => weight > 0), "cost.R", "must be above 0 for every input");
        NeighborR = cost.NeighborR?.ToDiagonal(Inputs, "cost.neighbor_R") ?? R;
        StateCost = new(cost, States);
        Adversary = new(cost, States, Inputs, disturbances);
        _gradient = new double[States];
        _argument = new double[Inputs];
        _command = new double[Inputs];
        _hessian = new double[States * States];
    }

    public int States => Basis.States;

    public int Inputs => Limit.Length;

    public Basis Basis { get; }

    public double[] Limit { get; }

    public double[] R { get; }

    public double[] NeighborR { get; }

    public StateCost StateCost { get; }

    public Adversary Adversary { get; }

    /// <summary>∇V at the point last evaluated.</summary>
    public ReadOnlySpan<double> Gradient => _gradient;

    /// <summary>The command at the point last played.</summary>
    public ReadOnlySpan<double> Command => _command;

    public Policy NewPolicy() => new(States, Inputs, Basis.Size);

    /// <summary>The z of u = -Ū tanh z.</summary>
    public void Argument(Policy policy, ReadOnlySpan<double> chi, ReadOnlySpan<double> g, Span<double> argument)
    {
        Basis.Gradient(chi, policy.Weights, _gradient);
        Dense.TransposedProduct(argument, g, _gradient);
        for (int l = 0; l < argument.Length; l++)
        {
            argument[l] = ((argument[l] / (2 * R[l])) + Dense.Dot(chi, policy.Gain.AsSpan(l * chi.Length))) / Limit[l];
        }
    }

    /// <summary>Adds the policy's Gu to a rate of χ, and returns its utility 𝒰(u).</summary>
    public double PlayDefender(Policy policy, ReadOnlySpan<double> chi, ReadOnlySpan<double> g, Span<double> rate)
    {
        Argument(policy, chi, g, _argument);
        double utility = 0;
        for (int l = 0; l < _command.Length; l++)
        {
            _command[l] = Saturation.Command(_argument[l], Limit[l]);
            utility += R[l] * Saturation.Effort(_argument[l], _command[l], Limit[l]);
        }

        Dense.AddProduct(rate, 1, g, _command);
        return utility;
    }

    /// <summary>Adds the worst-case adversaries' 2S∇V to a rate of χ, and returns their charge γ²ΣϖᵀTϖ = ∇VᵀS∇V.</summary>
    public static double PlayAdversary(ReadOnlySpan<double> gradient, ReadOnlySpan<double> exposure, Span<double> rate)
    {
        Dense.AddProduct(rate, 2, exposure, gradient);
        return Dense.QuadraticForm(exposure, gradient);
    }

    /// <summary>-∂u/∂χ at χ = 0, one row per input.</summary>
    public void LocalGain(Policy policy, ReadOnlySpan<double> g, Span<double> gain)
    {
        Span<double> origin = stackalloc double[States];
        Argument(policy, origin, g, _argument);
        Basis.Curvature(policy.Weights, _hessian);
        Dense.SetScaled(_hessian, 0.5, _hessian);
        QuadraticGain(_hessian, g, gain);
        Dense.AddScaled(gain, 1, policy.Gain);
        for (int l = 0; l < Inputs; l++)
        {
            Span<double> row = gain.Slice(l * States, States);
            double tanh = Math.Tanh(_argument[l]);
            Dense.SetScaled(row, 1 - (tanh * tanh), row);
        }
    }

    /// <summary>How much two policies differ on the axes of a region, relative to the second.</summary>
    public double Distance(Policy from, Policy to, ReadOnlySpan<double> extent, ReadOnlySpan<double> g)
    {
        Span<double> point = stackalloc double[States];
        Span<double> before = stackalloc double[Inputs];
        Span<double> after = stackalloc double[Inputs];
        double difference = 0, size = 0;
        for (int j = 0; j < point.Length; j++)
        {
            point.Clear();
            point[j] = extent[j];
            Argument(from, point, g, before);
            Argument(to, point, g, after);
            Dense.AddScaled(before, -1, after);
            difference += Dense.Dot(before, before);
            size += Dense.Dot(after, after);
        }

        return Math.Sqrt(difference / size);
    }

    /// <summary>R⁻¹GᵀP, the gain that belongs to V = χᵀPχ.</summary>
    public void QuadraticGain(ReadOnlySpan<double> p, ReadOnlySpan<double> g, Span<double> gain)
    {
        gain.Clear();
        for (int l = 0; l < Inputs; l++)
        {
            for (int i = 0; i < States; i++)
            {
                Dense.AddScaled(gain.Slice(l * States, States), g[(i * Inputs) + l] / R[l], p[(i * States)..]);
            }
        }
    }
}
