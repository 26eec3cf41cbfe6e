using Phalanx.Safety;

namespace Phalanx.Stages.Safety;

/// <summary>One condition on a follower's velocity or acceleration m, whichever its inputs set: Normal·m ≥ Least.</summary>
/// <param name="Normal">The direction.</param>
/// <param name="Least">What it asks.</param>
/// <param name="Recovery">The part of that which can be given up without harm, such as winning back lost margin.</param>
internal readonly record struct Barrier(Vec3 Normal, double Least, double Recovery = 0);

/// <summary>
/// Each body claims the segment from where it is to the point q at which it would stop. A plane between two segments gives each its side,
/// and the barrier h is the distance from q to that plane, less the margins: ḣ ≥ -h/τ. A body moves toward its own q, so it stays on its
/// side too. Braking leaves q where it is, and so meets the barriers to all bodies at once.
/// </summary>
internal sealed class Barriers(Mobility own, TeamMotion team, double distance, double range, double period, double fastest)
{
    /// <summary>Claims that are nearer than this share of the distance all but cross, so their gap has no reliable direction.</summary>
    private const double Crossing = 0.25;

    /// <summary>
    /// A speed that is usual among others: the one from which it stops within the distance, and within a quarter of its sight.
    /// </summary>
    public double Pace => Math.Min(
        own.IsVelocityDriven ? own.Braking : Math.Sqrt(2 * own.Braking * Math.Min(distance, (range - distance) / 4)),
        Mobility.PlannedShare * fastest);

    /// <summary>The barrier that keeps a body away.</summary>
    public Barrier Against(in NearbyBody body)
    {
        // Teammates need brake only to the velocity that they share. Any other body is at rest in its own frame.
        double shared = body.GivesWay ? Math.Min(team.ShareIn(own.Velocity), team.ShareIn(body.Velocity)) : 0;
        Vec3 frame = body.GivesWay ? shared * team.Velocity : body.Velocity;
        Vec3 velocity = own.Velocity - frame, theirs = body.Velocity - frame;
        var claim = new Segment(own.Position, own.Point - own.Leaning.Trail(frame) + own.StoppingWay(velocity));
        var other = new Segment(body.Position, body.Position + own.StoppingWay(theirs) + own.Leaning.Trail(theirs));
        (Vec3 near, Vec3 far) = claim.Closest(other);
        double least = distance + body.Radius;
        if ((near - far).Length < Crossing * least)
        {
            // As when a body comes into range too fast: only the places still tell the sides.
            near = claim.From;
            far = other.From;
        }

        Vec3 normal = near == far ? Vec3.Along(0) : (near - far).Unit;
        double share = body.GivesWay ? 0.5 : 1, margin = share * own.Margin(Math.Max(velocity.Length, theirs.Length), distance);
        double room = (share * (normal.Dot(near - far) - least)) + normal.Dot(claim.To - near) - margin;

        // So much less of the gap would both need if they braked with all that they have.
        double closing = Math.Max(normal.Dot((theirs.Length * theirs) - (velocity.Length * velocity)), 0);
        double reserve = own.IsVelocityDriven ? 0 : (1 - Mobility.PlannedShare) / (2 * own.Braking) * closing;

        // normal·q̇ ≥ -room/τ, where q̇ = v + (∂q/∂v)·a, or is the velocity itself if the inputs set that.
        double rate = -room / own.Reaction, recovery = Math.Clamp(-room, 0, margin + (share * reserve)) / own.Reaction;
        if (!own.IsVelocityDriven)
        {
            // When the team slows, the one behind must slow with it. The one ahead gets no such credit from mere messages.
            Vec3 slope = own.StoppingSlope(velocity, normal);
            double following = Math.Max(shared * slope.Dot(team.Acceleration), 0) / share;
            return new(slope, rate - normal.Dot(velocity) + following, recovery + following);
        }

        // It may also fall behind the team: a teammate sees that at the next step, and can stop at once.
        return new(normal, rate + normal.Dot(frame), recovery + (body.GivesWay ? Math.Max(normal.Dot(frame), 0) : 0));
    }

    /// <summary>
    /// Limits the speed relative to the team, so that two which come into range head-on have room for their claims. In a team at rest each
    /// has half of that room. In one that moves, the faster must brake for both, from up to twice the speed, so each has a quarter.
    /// </summary>
    public Barrier WithinSight()
    {
        Vec3 velocity = own.Velocity - team.Velocity, normal = own.StoppingSlope(velocity, -1 * velocity.Unit);
        double speed = velocity.Length, sight = Math.Max(range - distance - own.Margin(speed, distance), (range - distance) / 2);
        double longest = sight / (2 + (2 * double.MinNumber(team.Velocity.Length / speed, 1)));
        double room = longest - own.StoppingWay(velocity).Length - (speed * (period + own.Leaning.Delay));
        double least = Math.Min(-room / own.Reaction, own.Braking * normal.Length);

        // Keeping up with the team must never stand in the way of braking for a body.
        double lagging = velocity.Dot(team.Velocity) < 0 ? 2 * own.Authority * normal.Length : 0;
        return new(normal, least, Math.Max(least, 0) + lagging);
    }
}
