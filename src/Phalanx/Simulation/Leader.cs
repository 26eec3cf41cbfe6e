using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>Writes ẋ for a time and a state, into a span that arrives filled with zeros.</summary>
public delegate void LeaderDrift(double time, ReadOnlySpan<double> state, Span<double> rate);

/// <summary>Writes the whole of the leader's state at a time.</summary>
internal delegate void LeaderPath(double time, Span<double> state);

/// <summary>The leader, ẋ₀ = f₀(t, x₀).</summary>
/// <param name="Initial">Its state at t = 0.</param>
/// <param name="Drift">f₀; null for a leader that stays where it is.</param>
public sealed record Leader(double[] Initial, LeaderDrift? Drift = null)
{
    /// <summary>
    /// Whether it is a machine that the followers must keep the safety distance from, rather than a mere point to follow.
    /// </summary>
    public bool HasBody { get; init; }

    /// <summary>Its state as a function of time, where that is known; integrating the drift would only come near it.</summary>
    internal LeaderPath? Path { get; private init; }

    /// <summary>
    /// A leader on a path. Its drift is a difference over a short time, taken backward because a path may end with the run.
    /// </summary>
    internal static Leader On(LeaderPath path, int states, double nudge)
    {
        void Drift(double time, ReadOnlySpan<double> state, Span<double> rate)
        {
            ReadOnlySpan<double> stencil = [-1.5, 2, -0.5];
            Span<double> sample = stackalloc double[states];
            double step = time < 2 * nudge ? nudge : -nudge;
            for (int k = 0; k < stencil.Length; k++)
            {
                path(time + (k * step), sample);
                Dense.AddScaled(rate, stencil[k] / step, sample);
            }
        }

        double[] initial = new double[states];
        path(0, initial);
        return new(initial, Drift) { Path = path };
    }
}
