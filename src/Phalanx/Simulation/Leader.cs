namespace Phalanx.Simulation;

/// <summary>Writes ẋ for a time and a state, into a span that arrives filled with zeros.</summary>
public delegate void LeaderDrift(double time, ReadOnlySpan<double> state, Span<double> rate);

/// <summary>The leader, ẋ₀ = f₀(t, x₀).</summary>
/// <param name="Initial">Its state at t = 0.</param>
/// <param name="Drift">f₀; null for a leader that stays where it is.</param>
public sealed record Leader(double[] Initial, LeaderDrift? Drift = null)
{
    /// <summary>Whether it is a machine that the followers must keep the safety distance from, rather than a mere point to follow.</summary>
    public bool HasBody { get; init; }
}
