namespace Phalanx.Safety;

/// <summary>Something that a follower senses and must keep away from.</summary>
/// <param name="Position">Its centre, in the frame in which the follower measures its own position.</param>
/// <param name="Velocity">Its velocity in that frame, not relative to the follower.</param>
public readonly record struct NearbyBody(Vec3 Position, Vec3 Velocity = default)
{
    /// <summary>Added to the distance that is kept from its centre; 0 for a teammate.</summary>
    public double Radius { get; init; }

    /// <summary>
    /// Whether it runs this safety stage too, and so does half of the avoiding. Any other body is expected to hold its velocity.
    /// </summary>
    public bool GivesWay { get; init; }

    internal bool IsValid => double.IsFinite(Position.Square + Velocity.Square + Radius) && Radius >= 0;
}
