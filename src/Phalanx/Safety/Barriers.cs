namespace Phalanx.Safety;

/// <summary>One condition on a follower's velocity or acceleration m, whichever its inputs set: Normal·m ≥ Least.</summary>
/// <param name="Normal">The direction.</param>
/// <param name="Least">What it asks.</param>
/// <param name="Recovery">The part of that which only wins back margin that has been lost.</param>
internal readonly record struct Barrier(Vec3 Normal, double Least, double Recovery = 0);

/// <summary>
/// Each body claims the segment from where it is to the point q at which it would stop. A plane between two segments gives each its side,
/// and the barrier h is the distance from q to that plane, less the margins: ḣ ≥ -h/τ. A body moves toward its own q, so it stays on its
/// side too. Braking leaves q where it is, and so meets the barriers to all bodies at once.
/// </summary>
internal sealed class Barriers(Mobility own, double distance, double range, double period)
{
    /// <summary>The margins are this many standard deviations.</summary>
    private const double Deviations = 3;

    /// <summary>The periods for which a sudden push may act before the estimate has it.</summary>
    private const double SurprisePeriods = 3;

    /// <summary>
    /// The most that a push, and all doubt, may add to the distance, as shares of it. Both grow with the input limits, which may be
    /// far beyond any real push; and a margin as wide as the formation would scatter it.
    /// </summary>
    private const double WidestSurprise = 0.1, WidestDoubt = 0.75;

    /// <summary>A speed that is usual among others: the one from which it stops within the distance, and well within its sight.</summary>
    public double Pace => own.IsVelocityDriven ? own.Authority : Math.Sqrt(2 * own.Braking * Math.Min(distance, (range - distance) / 4));

    /// <summary>The barrier that keeps a body away, given the velocity of the team.</summary>
    public Barrier Against(in NearbyBody body, Vec3 team)
    {
        // Teammates need brake only to the velocity that they share. Any other body is at rest in its own frame.
        Vec3 frame = body.GivesWay ? Math.Min(Share(own.Velocity, team), Share(body.Velocity, team)) * team : body.Velocity;
        Vec3 velocity = own.Velocity - frame, theirs = body.Velocity - frame;
        var claim = new Segment(own.Position, own.Point + own.StoppingWay(velocity));
        var other = new Segment(body.Position, body.Position + own.StoppingWay(theirs) + (own.Leaning.Delay * own.Leaning.Across(theirs)));
        (Vec3 near, Vec3 far) = claim.Closest(other);
        double least = distance + body.Radius;
        if ((near - far).Length < least / 4)
        {
            // The claims all but cross, as when a body comes into range too fast, so only the places still tell the sides.
            near = claim.From;
            far = other.From;
        }

        Vec3 normal = near == far ? Vec3.Along(0) : (near - far).Unit;
        double share = body.GivesWay ? 0.5 : 1, margin = share * Margin(Math.Max(velocity.Length, theirs.Length));
        double room = (share * (normal.Dot(near - far) - least)) + normal.Dot(claim.To - near) - margin;

        // normal·q̇ ≥ -room/τ, where q̇ = v + (∂q/∂v)·a, or is the velocity itself if the inputs set that.
        double rate = -room / own.Reaction, recovery = Math.Clamp(-room, 0, margin) / own.Reaction;
        return own.IsVelocityDriven
            ? new(normal, rate + normal.Dot(frame), recovery)
            : new(own.StoppingSlope(velocity, normal), rate - normal.Dot(velocity), recovery);
    }

    /// <summary>Keeps a claim short enough that two which come into range head-on are still apart.</summary>
    public Barrier WithinSight(Vec3 team)
    {
        Vec3 velocity = own.Velocity - (Share(own.Velocity, team) * team), backward = -1 * velocity.Unit;
        double speed = velocity.Length, longest = (range - distance - Margin(speed)) / 2;
        double room = Math.Max(longest, (range - distance) / 4) - own.StoppingWay(velocity).Length - (speed * (period + own.Leaning.Delay));
        Vec3 normal = own.StoppingSlope(velocity, backward);
        double least = Math.Min(-room / own.Reaction, own.Braking * normal.Length);
        return new(normal, least, Math.Max(least, 0));
    }

    /// <summary>How much of the team's velocity a body has. Messages give that velocity, so only what the sensors confirm counts.</summary>
    private static double Share(Vec3 velocity, Vec3 team) => team.Square > 0 ? Math.Clamp(velocity.Dot(team) / team.Square, 0, 1) : 0;

    /// <summary>
    /// How wrong a gap may be. An error in the velocity moves q by ∂q/∂v times as much, and a steady error in q̇ is held at τ times its
    /// size. Both bodies may also be pushed, with all the reserve, before either notices.
    /// </summary>
    private double Margin(double speed)
    {
        double lever = own.IsVelocityDriven ? 1 : own.Reaction + own.Leaning.Delay + (speed / own.Braking);
        double doubt = own.Deviations.Position + (lever * (own.Deviations.Velocity + (own.Reaction * own.Deviations.Coasting)));
        double surprise = 2 * (1 - Mobility.PlannedShare) * own.Authority * SurprisePeriods * period;
        surprise *= own.IsVelocityDriven ? 1 : own.Reaction + own.Leaning.Delay;
        return double.MinNumber(Deviations * doubt, WidestDoubt * distance) + Math.Min(surprise, WidestSurprise * distance);
    }
}
