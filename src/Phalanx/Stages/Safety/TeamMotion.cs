using Phalanx.Safety;

namespace Phalanx.Stages.Safety;

/// <summary>
/// The velocity and the acceleration of the formation, from the place that the neighbours' messages anchor it to. That place may jump,
/// so the velocity starts as the follower's own and changes no faster than its own could.
/// </summary>
internal sealed class TeamMotion
{
    private Vec3 _anchor;
    private double _time = double.NaN;

    public Vec3 Velocity { get; private set; }

    public Vec3 Acceleration { get; private set; }

    public void Update(Vec3 anchor, Mobility own)
    {
        double elapsed = own.Time - _time, share = Math.Min(elapsed / own.Reaction, 1);
        Vec3 change = share * ((1 / elapsed * (anchor - _anchor)) - Velocity);
        _anchor = anchor;
        _time = own.Time;
        if (own.Authority > 0 && double.IsFinite(change.Square + own.Authority))
        {
            change = Math.Min(change.Length, own.Authority * (own.IsVelocityDriven ? share : elapsed)) * change.Unit;
            Velocity += change;
            Acceleration += share * ((1 / elapsed * change) - Acceleration);
        }
        else
        {
            Velocity = own.Body.IsValid ? own.Body.Velocity : default;
        }
    }

    /// <summary>How much of the team's velocity a body has. Only what the sensors thus confirm of the messages counts.</summary>
    public double ShareIn(Vec3 velocity) => Velocity.Square > 0 ? Math.Clamp(velocity.Dot(Velocity) / Velocity.Square, 0, 1) : 0;
}
