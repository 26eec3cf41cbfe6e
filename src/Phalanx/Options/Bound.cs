namespace Phalanx.Safety;

/// <summary>The range that a state must stay in, as between two walls or above a floor.</summary>
/// <param name="State">The state's place, from 0.</param>
/// <param name="Low">The low end; it may be minus infinity.</param>
/// <param name="High">The high end; it may be infinity.</param>
public sealed record Bound(int State, double Low, double High)
{
    /// <summary>How far a value is outside; below zero inside.</summary>
    internal double Excess(double value) => Math.Max(Low - value, value - High);
}
