using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Graphs;
using Phalanx.Numerics;
using Phalanx.Simulation;
using static System.Math;

namespace Phalanx.Tests.Plants;

/// <summary>The paper's four planar vehicles, typed from the paper rather than read from the scenario file.</summary>
internal static class PaperExample
{
    public static readonly double[] Scales = [0.5, 1, 1.5, 2, 2.5];
    public static readonly double[][] WeakGain = [[0.35, 0, 0.55, 0], [0, 0.35, 0, 0.55]];

    public static ControllerOptions Controller { get; } = new()
    {
        Cost = new() { Q = Weight.Diagonal(10, 10, 1, 1), R = 0.08, Kappa1 = 1, Kappa2 = 0.1, Gamma = 10 },
    };

    public static ControllerOptions WeakStart { get; } = Controller with { Gain = WeakGain, Defense = new() { Compensate = false } };

    public static ControllerOptions PrintedLaw { get; } = Controller with
    {
        Kind = ControllerKind.Paper,
        Critic = new()
        {
            Basis = BasisKind.Gaussian,
            Scale = [5, 5, 3, 3],
            Centers = [.. Enumerable.Range(0, 6).Select(k => k * PI / 3).Select(a =>
                new[] { 2.5 * Cos(a), 2.5 * Sin(a), 6 * Cos(a), 6 * Sin(a) })],
            Widths = [3.5],
        },
    };

    public static Formation Create(double scale = 1, ControllerOptions? controller = null, double attackSize = 1)
    {
        double[][] offsets = [[-10, -6, 0, 0], [10, -6, 0, 0], [-10, 6, 0, 0], [10, 6, 0, 0]];
        double[][] starts = [[-5, -10, 2.2, 0.8], [6, -1, 0.5, 2.5], [-4, 9, 2.0, 2.3], [5, 2, 0.3, 1.0]];
        return new()
        {
            Duration = 25,
            Step = 0.01,
            Leader = new([0, 0, 1.2, 1.6], (t, x, rate) =>
            {
                (rate[0], rate[1]) = (x[2], x[3]);
                rate[2] = (-0.035 * x[0]) - (0.16 * x[2]) + (0.48 * Cos(0.32 * t));
                rate[3] = (-0.03 * x[1]) - (0.18 * x[3]) + (0.42 * Sin(0.28 * t));
            }),
            Followers = [.. starts.Select((start, k) =>
                new Follower(new Vehicle(k), start, [40, 40]) { Offset = offsets[k], InitialScale = scale })],
            Graph = Graph.FromShape(GraphShape.Ring, [1.4, 0, 0, 1.2]),
            Controller = controller ?? Controller,
            Attacks = attackSize == 0 ? [] : [Injection(attackSize)],
        };
    }

    public static ActuatorAttack Injection(double size)
    {
        double[] ax1 = [0.32, 0.46, 0.39, 0.54], ax2 = [0.15, 0.11, 0.18, 0.13];
        double[] ay1 = [0.41, 0.34, 0.52, 0.47], ay2 = [0.12, 0.19, 0.14, 0.17];
        double[] wx1 = [0.83, 1.07, 0.76, 1.23], wx2 = [1.64, 1.41, 1.89, 1.52];
        double[] wy1 = [0.91, 1.18, 0.87, 1.31], wy2 = [1.72, 1.55, 1.96, 1.63];
        return new((id, t, _, _, signal) =>
        {
            int k = id - 1;
            double theta = 0.7 * k, phi = 0.45 + (0.3 * k);
            signal[0] = size * ((ax1[k] * Sin((wx1[k] * t) + theta)) + (ax2[k] * Cos((wx2[k] * t) + phi)));
            signal[1] = size * ((ay1[k] * Cos((wy1[k] * t) + phi)) + (ay2[k] * Sin((wy2[k] * t) + theta)));
        })
        { Start = 8 };
    }

    public sealed class Vehicle(int k) : Plant(4, 2, 2)
    {
        public override void Drift(double time, ReadOnlySpan<double> state, Span<double> drift)
        {
            (double px, double py, double vx, double vy) = (state[0], state[1], state[2], state[3]);
            double c = 0.02 * vx * vy / (1 + (0.2 * ((vx * vx) + (vy * vy))));
            (drift[0], drift[1]) = (vx, vy);
            drift[2] = (-0.3 * vx) + (0.16 * Sin(0.45 * px)) + (0.05 * Sin(py * vx / 8)) + (0.035 * Cos((0.8 * time) + (0.7 * k))) + c;
            drift[3] = (-0.28 * vy) + (0.15 * Sin(0.42 * py)) + (0.05 * Sin(px * vy / 8)) + (0.035 * Sin((0.7 * time) + (0.7 * k))) - c;
        }

        public override void InputMatrix(double time, ReadOnlySpan<double> state, Span<double> matrix)
        {
            matrix[4] = 1 + (0.08 * Cos((0.3 * state[0]) + (0.2 * k)));
            matrix[7] = 0.95 + (0.08 * Sin((0.25 * state[1]) - (0.2 * k)));
        }

        public override void DisturbanceMatrix(double time, ReadOnlySpan<double> state, Span<double> matrix) => matrix[4] = matrix[7] = 1;

        public override void Disturbance(double time, ReadOnlySpan<double> state, Span<double> disturbance)
        {
            disturbance[0] = (0.045 * Sin((1.3 + (0.1 * k)) * time)) + (0.018 * Cos(((2.2 + (0.07 * k)) * time) + (0.3 * k)));
            disturbance[1] = (0.04 * Cos((1.5 + (0.08 * k)) * time)) + (0.02 * Sin(((2.45 + (0.09 * k)) * time) + (0.2 * k)));
        }
    }
}
