using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Tests.Plants;

/// <summary>A plant from plain functions of the state. Matrices are flat, row by row.</summary>
internal sealed class FunctionPlant(int states, int inputs, Func<double[], double[]> f, Func<double[], double[]> g, int disturbances = 0)
    : Plant(states, inputs, disturbances)
{
    public Func<double[], double[]> D { get; init; } = _ => [];

    public static FunctionPlant Linear(double[][] a, double[][] b, double[][]? d = null) =>
        new(a.Length, b[0].Length, x => [.. a.Select(row => Dense.Dot(row, x))], _ => Dense.Flatten(b), d?[0].Length ?? 0)
        {
            D = _ => Dense.Flatten(d ?? []),
        };

    public override void Drift(double time, ReadOnlySpan<double> state, Span<double> drift) => f(state.ToArray()).CopyTo(drift);

    public override void InputMatrix(double time, ReadOnlySpan<double> state, Span<double> matrix) => g(state.ToArray()).CopyTo(matrix);

    public override void DisturbanceMatrix(double time, ReadOnlySpan<double> state, Span<double> matrix) =>
        D(state.ToArray()).CopyTo(matrix);
}
