using Phalanx.Control;
using Phalanx.Numerics;
using Phalanx.Simulation;
using static System.Math;

namespace Phalanx.Tests.Plants;

/// <summary>Single plants whose optimal policies are published or known in closed form; the examples folder gives the sources.</summary>
internal static class KnownAnswers
{
    public static readonly double[][] F16Gain = [[-0.1661, -0.1804, 0.4371]];

    public static readonly double[][] DieselGain =
        [[10.7537, 0.3875, 0.4006, 24.8446, -13.6677, -0.1672], [8.9983, 0.2031, 0.0681, 9.2032, -5.0796, 0.0180]];

    public static readonly double[][] F16A = [[-1.01887, 0.90506, -0.00215], [0.82225, -1.07741, -0.17555], [0, 0, -1]];

    public static Formation F16 => Single(
        FunctionPlant.Linear(F16A, [[0], [0], [1]], [[1], [0], [0]]), [1, -1, 0.5], 1000, duration: 20, step: 0.005,
        new() { Cost = new() { Gamma = 5, AttackChannel = false }, Learning = new() { ProbeDuration = 8, ProbeAmplitude = 2 } });

    public static Formation Diesel => Single(
        FunctionPlant.Linear(
            [
                [-0.4125, -0.0248, 0.0741, 0.0089, 0, 0],
                [101.5873, -7.2651, 2.7608, 2.8068, 0, 0],
                [0.0704, 0.0085, -0.0741, -0.0089, 0, 0.02],
                [0.0878, 0.2672, 0, -0.3674, 0.0044, 0.3962],
                [-1.8414, 0.099, 0, 0, -0.0343, -0.033],
                [0, 0, 0, -359, 187.5364, -87.0316],
            ],
            [[-0.0042, 0.0064], [-1.036, 1.5849], [0.0042, 0], [0.1261, 0], [0, -0.0168], [0, 0]]),
        [10, 2, 10, 2, -1, -2], 1e5, duration: 10, step: 0.0005,
        new() { Cost = new() { Q = Weight.Diagonal(100, 0, 0, 0, 0, 100) }, Learning = new() { ProbeDuration = 4, ProbeAmplitude = 100 } });

    /// <summary>V = x₁²/2 + x₂², u = -(cos 2x₁ + 2)x₂.</summary>
    public static Formation NonlinearHjb => Single(
        new FunctionPlant(2, 1, x => [-x[0] + x[1], (-x[0] / 2) - (x[1] * (1 - Pow(G(x), 2)) / 2)], x => [0, G(x)]),
        [1, -1], 1000, duration: 15, step: 0.002,
        new() { Gain = [[0, 5]], Learning = new() { ProbeDuration = 6, ProbeAmplitude = 3 } });

    /// <summary>V = x₁⁴/4 + x₂²/2, u = -(cos 2x₁ + 2)x₂/2.</summary>
    public static Formation NonlinearHji => Single(
        new FunctionPlant(
            2, 1,
            x => [-x[0] + x[1], -Pow(x[0], 3) - Pow(x[1], 3) + (x[1] * Pow(G(x), 2) / 4) - (x[1] * Pow(D(x), 2) / 256)],
            x => [0, G(x)],
            disturbances: 1)
        {
            D = x => [0, D(x)],
        },
        [1.5, -1], 1000, duration: 15, step: 0.002,
        new()
        {
            Gain = [[0, 3]],
            Cost = new() { StateCost = x => Pow(x[0], 4) + Pow(x[1], 4), Gamma = 8, AttackChannel = false },
            Critic = new() { Degrees = [2, 4] },
            Learning = new() { ProbeDuration = 8, ProbeAmplitude = 6 },
        });

    public static Formation Single(
        Plant plant, double[] initial, double limit, double duration, double step, ControllerOptions controller) => new()
        {
            Duration = duration,
            Step = step,
            Followers = [new(plant, initial, [.. Enumerable.Repeat(limit, plant.Inputs)])],
            Controller = controller,
        };

    /// <summary>The relative error in the Frobenius norm.</summary>
    public static double GainError(double[][] gain, double[][] exact) =>
        Dense.Norm([.. Dense.Flatten(gain).Zip(Dense.Flatten(exact), (a, b) => a - b)]) / Dense.Norm(Dense.Flatten(exact));

    /// <summary>The relative RMS distance of a saved policy from u = -factor·(cos 2x₁ + 2)x₂, on a grid over |x| ≤ 0.8.</summary>
    public static double PolicyError(SavedController saved, double factor)
    {
        double error = 0, size = 0;
        for (int i = 0; i < 17 * 17; i++)
        {
            double[] x = [(i / 17 * 0.1) - 0.8, (i % 17 * 0.1) - 0.8];
            var controller = AgentController.Frozen(new() { States = 2, InputLimit = [1000], Period = 0.002 }, saved);
            controller.Observe(new(0, x, [0, G(x)]));
            double command = controller.Step(new LeaderBeacon(2, 1, 0.002).Announce(0, [0, 0]))[0], exact = -factor * G(x) * x[1];
            error += Pow(command - exact, 2);
            size += exact * exact;
        }

        return Sqrt(error / size);
    }

    private static double G(double[] x) => Cos(2 * x[0]) + 2;

    private static double D(double[] x) => Sin(4 * x[0]) + 2;
}
