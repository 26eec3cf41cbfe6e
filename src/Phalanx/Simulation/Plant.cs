using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>
/// A follower's true dynamics, ẋ = f(t, x) + g(t, x)u + d(t, x)ω(t, x). Matrices are written row by row, into spans that arrive
/// filled with zeros. Controllers are told g and d, never f or ω. An instance that several followers share may be called from
/// several threads at once.
/// </summary>
/// <param name="states">The number of states.</param>
/// <param name="inputs">The number of inputs.</param>
/// <param name="disturbances">The number of disturbance channels.</param>
public abstract class Plant(int states, int inputs, int disturbances = 0)
{
    /// <summary>The number of states.</summary>
    public int States { get; } = states;

    /// <summary>The number of inputs.</summary>
    public int Inputs { get; } = inputs;

    /// <summary>The number of disturbance channels.</summary>
    public int Disturbances { get; } = disturbances;

    /// <summary>Writes the drift f.</summary>
    public abstract void Drift(double time, ReadOnlySpan<double> state, Span<double> drift);

    /// <summary>Writes the input matrix g.</summary>
    public abstract void InputMatrix(double time, ReadOnlySpan<double> state, Span<double> matrix);

    /// <summary>Writes the disturbance matrix d.</summary>
    public virtual void DisturbanceMatrix(double time, ReadOnlySpan<double> state, Span<double> matrix)
    {
    }

    /// <summary>Writes the disturbance ω.</summary>
    public virtual void Disturbance(double time, ReadOnlySpan<double> state, Span<double> disturbance)
    {
    }

    /// <summary>Writes all of f + gu + dω. Override it only to compute the same thing faster.</summary>
    public virtual void Derivative(double time, ReadOnlySpan<double> state, ReadOnlySpan<double> input, Span<double> rate)
    {
        Span<double> g = stackalloc double[States * Inputs];
        Span<double> d = stackalloc double[States * Disturbances];
        Span<double> disturbance = stackalloc double[Disturbances];
        rate.Clear();
        Drift(time, state, rate);
        InputMatrix(time, state, g);
        DisturbanceMatrix(time, state, d);
        Disturbance(time, state, disturbance);
        Dense.AddProduct(rate, 1, g, input);
        Dense.AddProduct(rate, 1, d, disturbance);
    }

    /// <summary>
    /// Writes ẋ under the sums of a <see cref="Coupling"/>. Unless it is overridden, each sum is added to its state's rate.
    /// </summary>
    public virtual void CoupledDerivative(
        double time, ReadOnlySpan<double> state, ReadOnlySpan<double> sums, ReadOnlySpan<double> input, Span<double> rate)
    {
        Derivative(time, state, input, rate);
        for (int j = 0; j < Math.Min(sums.Length, States); j++)
        {
            rate[j] += sums[j];
        }
    }
}
