using MathNet.Numerics.LinearAlgebra;
using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Analysis.Certificates;

/// <summary>One point at which the learned value was sampled.</summary>
/// <param name="Chi">χ.</param>
/// <param name="Value">V.</param>
/// <param name="Gradient">∇V.</param>
/// <param name="Rate">V̇ on the true plant under the policy, with no forcing and the neighbours in their slots.</param>
/// <param name="Utility">𝒰(u).</param>
/// <param name="Charge">γ²ΣϖᵀTϖ of the worst-case adversaries.</param>
/// <param name="Wraps">Whether it lies beyond half a turn in an angle, where the controller would see another χ.</param>
internal readonly record struct ValueSample(
    double[] Chi, double Value, double[] Gradient, double Rate, double Utility, double Charge, bool Wraps)
{
    public double Norm { get; } = Dense.Norm(Chi);
}

/// <summary>
/// The learned value on nested shells, from one that encloses all of the follower's run down to a thousandth of it. The shells are
/// level sets of the value's quadratic part and include its axes, so the constants of a quadratic value come out exact.
/// </summary>
internal sealed class ValueSamples
{
    private const int ShellCount = 16;
    private const double Spacing = 1.6;

    /// <summary>The policy chooses by the G that it believes in, and acts through the true g, on top of the holding input.</summary>
    public ValueSamples(
        AgentController controller, Follower follower, SlotDynamics dynamics, double[] holding, double[] peak, int randomDirections)
    {
        LocalGame game = controller.Design.Game;
        Policy policy = controller.Design.Policy;
        int n = game.States;
        double coupling = controller.Team.Coupling;
        double[] atSlot = new double[n], state = new double[n], rate = new double[n], g = new double[n * game.Inputs];
        double[] command = new double[game.Inputs];
        double[]? inputGain = controller.Report().Model?.InputGain;
        dynamics.ErrorRate(dynamics.Slot, holding, atSlot);
        ValueSample Sample(double[] chi)
        {
            dynamics.Slot.CopyTo(state, 0);
            Dense.AddScaled(state, 1 / coupling, chi);
            follower.ToldInputMatrix(dynamics.Time, state, g);
            for (int at = 0; at < g.Length; at++)
            {
                g[at] *= coupling * (inputGain?[at % command.Length] ?? 1);
            }

            double utility = game.PlayDefender(policy, chi, g, rate);
            holding.CopyTo(command, 0);
            Dense.AddScaled(command, 1, game.Command);
            dynamics.ErrorRate(state, command, rate);
            Dense.AddScaled(rate, -1, atSlot);
            Dense.SetScaled(rate, coupling, rate);
            double[] gradient = [.. game.Gradient];
            return new(
                [.. chi], game.Basis.Value(chi, policy.Weights), gradient, Dense.Dot(gradient, rate), utility,
                Dense.QuadraticForm(controller.Team.Exposure, gradient),
                controller.Setup.Angles.Any(j => Math.Abs(chi[j]) > Math.PI * coupling));
        }

        double[] axes = Axes(game, policy, peak), direction = new double[n], point = new double[n];
        SeededRandom random = new(controller.Setup.Seed, "value samples", controller.Setup.Id);
        Shells = new ValueSample[ShellCount][];
        for (int shell = 0; shell < ShellCount; shell++)
        {
            double size = Math.Pow(Spacing, shell + 1 - ShellCount);
            Shells[shell] = new ValueSample[(2 * n) + (2 * randomDirections)];
            for (int k = 0; k < n + randomDirections; k++)
            {
                if (k < n)
                {
                    Array.Clear(direction);
                    direction[k] = 1;
                }
                else
                {
                    random.Direction(direction);
                }

                Array.Clear(point);
                Dense.AddProduct(point, size, axes, direction);
                Shells[shell][2 * k] = Sample(point);
                Dense.SetScaled(point, -1, point);
                Shells[shell][(2 * k) + 1] = Sample(point);
            }
        }

        double Ratio(double[] chi) => game.Basis.Value(chi, policy.Weights) / Dense.Dot(chi, chi);
        double Steepness(double[] chi)
        {
            game.Basis.Gradient(chi, policy.Weights, direction);
            return Dense.Norm(direction) / Dense.Norm(chi);
        }

        double Least(Func<double[], double> measure) => Descend(measure, All.MinBy(sample => measure(sample.Chi)).Chi, peak);
        Lower = Least(Ratio);
        Upper = -Least(chi => -Ratio(chi));
        Slope = Math.Max(-Least(chi => -Steepness(chi)), All.Max(sample => Dense.Norm(sample.Gradient) / sample.Norm));
    }

    /// <summary>From the innermost shell outward.</summary>
    public ValueSample[][] Shells { get; }

    public IEnumerable<ValueSample> All => Shells.SelectMany(shell => shell);

    public int Count => Shells.Length * Shells[0].Length;

    /// <summary>The smallest V/‖χ‖².</summary>
    public double Lower { get; }

    /// <summary>c̄, the largest V/‖χ‖².</summary>
    public double Upper { get; }

    /// <summary>c∇, the largest ‖∇V‖/‖χ‖.</summary>
    public double Slope { get; }

    /// <summary>
    /// A value that is not a positive quadratic can have a narrow valley or ridge between samples. A compass search follows it in the box.
    /// </summary>
    private static double Descend(Func<double[], double> measure, double[] start, double[] box)
    {
        double[] chi = [.. start];
        double least = measure(chi);
        for (double share = 0.5, sweeps = 0; share > 1e-5 && sweeps < 200; sweeps++)
        {
            double before = least, step = share * Dense.Norm(chi);
            for (int move = 0; move < 2 * chi.Length; move++)
            {
                double kept = chi[move / 2];
                chi[move / 2] += move % 2 == 0 ? step : -step;
                double ratio = measure(chi);
                bool isLower = ratio < least && Math.Abs(chi[move / 2]) <= Math.Max(box[move / 2], Math.Abs(kept));
                least = isLower ? ratio : least;
                chi[move / 2] = isLower ? chi[move / 2] : kept;
            }

            share *= least < before ? 1 : 0.5;
        }

        return least;
    }

    /// <summary>The half-axes, as columns, of an ellipsoid around the box of the peaks.</summary>
    private static double[] Axes(LocalGame game, Policy policy, double[] peak)
    {
        int n = game.States;
        double[] shape = new double[n * n];
        game.Basis.Curvature(policy.Weights, shape);
        double[] curvatures = Spectra.OfSymmetric(shape, n);
        double largest = peak.Max() > 0 ? peak.Max() : 1;
        double[] box = [.. peak.Select(size => Math.Max(size, 1e-6 * largest))];
        bool isQuadratic = curvatures[0] > 1e-14 * curvatures[^1] && IsNearQuadratic(game, policy, shape, box);
        if (!isQuadratic)
        {
            return [.. Enumerable.Range(0, n * n).Select(at => at % (n + 1) == 0 ? Math.Sqrt(n) * box[at / n] : 0)];
        }

        double reach = Enumerable.Range(0, n).Sum(j => box[j] * Math.Sqrt(shape[(j * n) + j]));
        var decomposition = Spectra.Decompose(shape, n);
        Matrix<double> vectors = decomposition.EigenVectors;
        return [.. Enumerable.Range(0, n * n).Select(at =>
            reach * vectors[at / n, at % n] / Math.Sqrt(decomposition.EigenValues[at % n].Real))];
    }

    /// <summary>Where higher terms rule at the edge, the curvature's level sets would reach far beyond anything that was learned.</summary>
    private static bool IsNearQuadratic(LocalGame game, Policy policy, double[] curvature, double[] box)
    {
        int n = box.Length;
        return Enumerable.Range(0, n).All(j =>
        {
            double[] edge = new double[n];
            edge[j] = box[j];
            return 2 * game.Basis.Value(edge, policy.Weights) / Dense.QuadraticForm(curvature, edge) is > 0.5 and < 2;
        });
    }
}
