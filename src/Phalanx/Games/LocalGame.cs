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
    private readonly double[] _feedback;
    private readonly double[] _command;
    private readonly double[] _slope;
    private readonly double[] _hessian;

    public LocalGame(CostOptions cost, Basis basis, IReadOnlyList<InputRange> ranges, int disturbances)
    {
        Basis = basis;
        Ranges = [.. ranges];
        Center = [.. ranges.Select(range => range.Admit(0))];
        R = cost.R.ToDiagonal(Inputs, "cost.R");
        SettingException.Require(R.All(weight => weight > 0), "cost.R", "must be above 0 for every input");
        NeighborR = cost.NeighborR?.ToDiagonal(Inputs, "cost.neighbor_R") ?? R;
        StateCost = new(cost, States);
        Adversary = new(cost, States, Inputs, disturbances);
        _gradient = new double[States];
        _feedback = new double[Inputs];
        _command = new double[Inputs];
        _slope = new double[Inputs];
        _hessian = new double[States * States];
    }

    public int States => Basis.States;

    public int Inputs => Ranges.Length;

    public Basis Basis { get; }

    public InputRange[] Ranges { get; }

    /// <summary>The input about which policies are played in this game. Each end of a range is a limit as far from it.</summary>
    public double[] Center { get; }

    public double[] R { get; }

    public double[] NeighborR { get; }

    public StateCost StateCost { get; }

    public Adversary Adversary { get; }

    /// <summary>∇V at the point last evaluated.</summary>
    public ReadOnlySpan<double> Gradient => _gradient;

    /// <summary>The feedback before saturation, at the point last played.</summary>
    public ReadOnlySpan<double> PlayedFeedback => _feedback;

    /// <summary>The command less the centre, at the point last played.</summary>
    public ReadOnlySpan<double> Command => _command;

    /// <summary>The slope of each input's saturation at the point last played.</summary>
    public ReadOnlySpan<double> Slope => _slope;

    public Policy NewPolicy() => new(States, Inputs, Basis.Size);

    /// <summary>A policy with room for as many terms as a critic may grow.</summary>
    public Policy NewGrowingPolicy() => new(States, Inputs, Basis.Size) { Higher = new(States, HigherTerms.MostDegreeFor(States)) };

    /// <summary>The feedback before saturation, Kχ + ½R⁻¹Gᵀ∇V. The command moves against it.</summary>
    public void Feedback(Policy policy, ReadOnlySpan<double> chi, ReadOnlySpan<double> g, Span<double> feedback)
    {
        Basis.Gradient(chi, policy.Weights, _gradient);
        policy.Higher?.AddGradient(chi, _gradient);
        Dense.TransposedProduct(feedback, g, _gradient);
        for (int l = 0; l < feedback.Length; l++)
        {
            feedback[l] = (feedback[l] / (2 * R[l])) + Dense.Dot(chi, policy.Gain.AsSpan(l * chi.Length));
        }
    }

    /// <summary>Adds the policy's Gu to a rate of χ, and returns its utility 𝒰(u).</summary>
    public double PlayDefender(Policy policy, ReadOnlySpan<double> chi, ReadOnlySpan<double> g, Span<double> rate)
    {
        Feedback(policy, chi, g, _feedback);
        double utility = 0;
        for (int l = 0; l < _command.Length; l++)
        {
            double room = Ranges[l].Room(Center[l], _feedback[l]), argument = _feedback[l] / room;
            _command[l] = Saturation.Command(argument, room);
            _slope[l] = 1 - (_command[l] * _command[l] / (room * room));
            utility += R[l] * Saturation.Effort(argument, _command[l], room);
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
        Feedback(policy, origin, g, _feedback);
        Basis.Curvature(policy.Weights, _hessian);
        Dense.SetScaled(_hessian, 0.5, _hessian);
        QuadraticGain(_hessian, g, gain);
        Dense.AddScaled(gain, 1, policy.Gain);
        for (int l = 0; l < Inputs; l++)
        {
            Span<double> row = gain.Slice(l * States, States);
            double tanh = Math.Tanh(_feedback[l] / Ranges[l].Room(Center[l], _feedback[l]));
            Dense.SetScaled(row, 1 - (tanh * tanh), row);
        }
    }

    /// <summary>
    /// How much two policies differ on the axes of a region, relative to the second; and each input's part of its square.
    /// </summary>
    public double Distance(Policy from, Policy to, ReadOnlySpan<double> extent, ReadOnlySpan<double> g, Span<double> parts = default)
    {
        Span<double> squares = stackalloc double[Inputs];
        Span<double> point = stackalloc double[States];
        Span<double> before = stackalloc double[Inputs];
        Span<double> after = stackalloc double[Inputs];
        double difference = 0, size = 0;
        for (int j = 0; j < point.Length; j++)
        {
            point.Clear();
            point[j] = extent[j];
            Feedback(from, point, g, before);
            Feedback(to, point, g, after);
            for (int l = 0; l < Inputs; l++)
            {
                double square = R[l] * (before[l] - after[l]) * (before[l] - after[l]);
                (difference, squares[l]) = (difference + square, squares[l] + square);
                size += R[l] * after[l] * after[l];
            }
        }

        Dense.SetScaled(parts, 1 / size, squares);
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
