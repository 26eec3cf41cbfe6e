namespace Phalanx.Missions;

/// <summary>
/// A change to new offsets. Each slot moves along a straight line, and starts and ends with no speed and no acceleration.
/// </summary>
/// <param name="Start">When it begins.</param>
/// <param name="Duration">How long it takes.</param>
/// <param name="Offsets">The new offsets: one row per follower, of one number per state.</param>
public sealed record Maneuver(double Start, double Duration, IReadOnlyList<double[]> Offsets)
{
    internal double End => Start + Duration;

    /// <summary>Round-off in the sum is forgiven.</summary>
    internal bool EndsBy(double time) => time >= End * (1 - 1e-12);
}
