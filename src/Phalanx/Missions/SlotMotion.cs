using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Missions;

/// <summary>
/// One follower's offset through the maneuvers and the leader's turns, with the rates that this motion needs. A machine that goes where it
/// heads also gets the heading and the speed of its own slot.
/// </summary>
/// <param name="follower">Gives the first offset.</param>
/// <param name="index">Its row in the maneuvers.</param>
/// <param name="mission">The maneuvers are in order.</param>
/// <param name="layout">Where the rates go.</param>
/// <param name="course">Null if neither the offsets nor the heading need it.</param>
/// <param name="nudge">A time that is short beside a step.</param>
internal sealed class SlotMotion(Follower follower, int index, Mission mission, StateLayout layout, Course? course, double nudge)
{
    public void OffsetAt(double time, Span<double> offset)
    {
        Span<double> rate = stackalloc double[offset.Length];
        double turnRate = 0;
        if (layout.TurnRate >= 0)
        {
            turnRate = Steering(time + nudge, offset, rate).Heading;
            turnRate = Angle.Wrap(turnRate - Steering(time, offset, rate).Heading) / nudge;
        }

        (double heading, double speed) = Steering(time, offset, rate);
        for (int axis = 0; axis < layout.Positions.Length; axis++)
        {
            StateLayout.Add(offset, layout.Velocities[axis], rate[layout.Positions[axis]]);
        }

        StateLayout.Add(offset, layout.Heading, heading);
        StateLayout.Add(offset, layout.Speed, speed);
        StateLayout.Add(offset, layout.TurnRate, layout.Heading < 0 ? 0 : turnRate + rate[layout.Heading]);
    }

    private static void Rotate(Span<double> vector, ReadOnlySpan<int> plane, double angle)
    {
        (double sin, double cos) = Math.SinCos(angle);
        double x = vector[plane[0]], y = vector[plane[1]];
        vector[plane[0]] = (cos * x) - (sin * y);
        vector[plane[1]] = (sin * x) + (cos * y);
    }

    /// <summary>
    /// Writes the offset and the rate that the mission gives it. Returns how the slot's heading and speed differ from the leader's.
    /// </summary>
    private (double Heading, double Speed) Steering(double time, Span<double> offset, Span<double> rate)
    {
        bool isManeuvering = Move(time, offset, rate);
        if (layout.Heading < 0)
        {
            return (0, 0);
        }

        (double sin, double cos) = Math.SinCos(course!.Heading.At(time).Value);
        double speed = course.Speed.At(time).Value, x = rate[layout.Positions[0]], y = rate[layout.Positions[1]];
        double ahead = speed + (cos * x) + (sin * y), aside = (cos * y) - (sin * x);

        // In a maneuver a slot turns to where it goes. Else it backs up with the leader, or on the inside of a tight turn.
        double gear = (isManeuvering ? speed : ahead) < 0 ? -1 : 1;
        bool isSideways = Math.Abs(aside) > 1e-9 * double.Hypot(x, y) || (isManeuvering && gear * ahead < 0);
        return isSideways ? (Math.Atan2(gear * aside, gear * ahead), (gear * double.Hypot(ahead, aside)) - speed) : (0, ahead - speed);
    }

    /// <summary>Returns whether a maneuver is moving this slot.</summary>
    private bool Move(double time, Span<double> offset, Span<double> rate)
    {
        follower.OffsetAt(time, offset);
        rate.Clear();
        for (int k = 0; k < mission.Maneuvers.Count && mission.Maneuvers[k].Start < time; k++)
        {
            Maneuver maneuver = mission.Maneuvers[k];
            (double share, double pace) = Curve.Ease((time - maneuver.Start) / maneuver.Duration);
            for (int j = 0; j < offset.Length; j++)
            {
                double way = maneuver.Offsets[index][j] - offset[j];
                rate[j] = pace / maneuver.Duration * way;
                offset[j] += share * way;
            }
        }

        bool isManeuvering = Dense.MaxAbs(rate) > 0;
        if (mission.TurnsOffsets)
        {
            (double heading, double turning) = course!.Heading.At(time);
            rate[layout.Positions[0]] -= turning * offset[layout.Positions[1]];
            rate[layout.Positions[1]] += turning * offset[layout.Positions[0]];
            Rotate(rate, layout.Positions, heading);
            Rotate(offset, layout.Positions, heading);
            if (layout.Velocities is [>= 0, >= 0, ..])
            {
                Rotate(offset, layout.Velocities, heading);
            }
        }

        return isManeuvering;
    }
}
