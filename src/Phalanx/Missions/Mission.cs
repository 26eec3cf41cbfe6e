using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Missions;

/// <summary>
/// Where a team is to go, and in what shape. Only places need be given: the velocities, and a wheeled machine's heading, are derived.
/// Which states those are is read from the form of the first follower's equations.
/// </summary>
public sealed record Mission
{
    /// <summary>The leader's heading is sampled at every step, or this often in a longer run.</summary>
    private const int MostSamples = 100_000;

    /// <summary>
    /// Rows of a time and the positions. The leader passes them smoothly, from rest to rest, and waits between two that are alike.
    /// </summary>
    public IReadOnlyList<double[]> Waypoints { get; init; } = [];

    /// <summary>The curve through the waypoints.</summary>
    public RouteShape Route { get; init; }

    /// <summary>In place of waypoints: rows of a time and the leader's state. A state that is NaN in every row is derived.</summary>
    public IReadOnlyList<double[]> Path { get; init; } = [];

    /// <summary>The changes of shape, in order and one at a time.</summary>
    public IReadOnlyList<Maneuver> Maneuvers { get; init; } = [];

    /// <summary>
    /// Whether the offsets turn with the leader's heading. Their first position then points ahead, and their second to the left.
    /// </summary>
    public bool TurnsOffsets { get; init; }

    internal bool IsEmpty => Waypoints.Count + Path.Count + Maneuvers.Count == 0 && !TurnsOffsets;

    /// <summary>The formation with the leader and the moving offsets of this mission. The followers start where they did.</summary>
    /// <exception cref="SettingException">The formation is invalid, or the mission does not fit it.</exception>
    public Formation ApplyTo(Formation formation)
    {
        formation.Validate();
        return ApplyTo(formation, formation.Followers[0].Plant);
    }

    /// <summary>The same, with the plant whose equations tell which states are rates.</summary>
    internal Formation ApplyTo(Formation formation, Plant form)
    {
        Validate(formation);
        StateLayout layout = new(form, formation.Positions);
        long stride = (formation.Steps / MostSamples) + 1;
        double[] times =
            [.. Enumerable.Range(0, (int)(formation.Steps / stride) + 3).Select(k => Clock.TimeOf(k * stride, formation.Step))];
        Leader leader = formation.Leader ?? new(new double[formation.States]);
        (leader, Course? course) = Waypoints.Count > 0 ? Missions.Route.Through(Waypoints, Route, leader, layout, times)
            : Path.Count > 0 ? Missions.Route.Along(Path, leader, layout, formation.Angles, times)
            : new(leader, null);
        bool mayStray = Waypoints.Count > 1 && Route == RouteShape.Spline;
        formation = formation with { RouteStray = mayStray ? Missions.Route.Stray(Waypoints, Route) : null };
        if (Maneuvers.Count == 0 && !TurnsOffsets)
        {
            return formation with { Leader = leader };
        }

        course ??= TurnsOffsets || layout.Heading >= 0 ? CourseOf(leader, layout, times, (int)stride * formation.Substeps) : null;
        Follower Moving(Follower follower, int index) =>
            follower with { MovingOffset = new SlotMotion(follower, index, this, layout, course, 1e-3 * formation.Step).OffsetAt };
        return formation with
        {
            Leader = leader,
            Followers = [.. formation.Followers.Select(Moving)],
            ManeuverSpans = [.. Maneuvers.Select(one => (one.Start, one.End))],
        };
    }

    /// <summary>A machine that has a heading among its states keeps that one, even while it drifts sideways or turns on the spot.</summary>
    private static Course CourseOf(Leader leader, StateLayout layout, double[] times, int substeps)
    {
        LeaderMotion motion = new(leader, substeps);
        double[] state = [.. leader.Initial], rate = new double[state.Length], headings = new double[times.Length];
        double[][] velocities = new double[times.Length][];
        for (int k = 0; k < times.Length; k++)
        {
            motion.Evaluate(times[k], state, rate);
            velocities[k] = [.. layout.Positions.Select(j => rate[j])];
            headings[k] = layout.Heading < 0 ? 0 : state[layout.Heading];
            motion.Advance(times[k], times[Math.Min(k + 1, times.Length - 1)], state);
        }

        return layout.Heading < 0 ? Course.Along(times, velocities, Missions.Route.AtRest) : Course.Facing(times, velocities, headings);
    }

    private static void RequireTimetable(IReadOnlyList<double[]> rows, int columns, string key, string content)
    {
        foreach ((int k, double[] row) in rows.Index())
        {
            SettingException.Require(
                row.Length == columns + 1, key, $"has {row.Length} numbers in row {k + 1}; give {columns + 1}, the time and {content}");
            SettingException.Require(
                row.Index().All(cell => key == "leader.path" && cell.Index > 0 && double.IsNaN(rows[0][cell.Index])
                    ? double.IsNaN(cell.Item)
                    : double.IsFinite(cell.Item)),
                key,
                $"must hold finite numbers, but row {k + 1} does not");
            SettingException.Require(
                k == 0 || row[0] > rows[k - 1][0], key, $"must have rising times, but row {k + 1} is no later than row {k}");
        }
    }

    private void Validate(Formation formation)
    {
        int positions = formation.Positions.Count;
        SettingException.Require(Enum.IsDefined(Route), "leader.route", "must be bounded or spline");
        SettingException.Require(Waypoints.Count == 0 || Path.Count == 0, "leader.path", "cannot be given together with leader.waypoints");
        SettingException.Require(Waypoints.Count == 0 || positions > 0, "leader.waypoints", "needs model.positions");
        SettingException.Require(!TurnsOffsets || positions > 1, "leader.turn_offsets", "needs two or more states in model.positions");
        RequireTimetable(Waypoints, positions, "leader.waypoints", "each position");
        RequireTimetable(Path, formation.States, "leader.path", "each state");
        foreach ((int k, Maneuver maneuver) in Maneuvers.Index())
        {
            SettingException.RequirePositive(maneuver.Duration, "maneuver.duration");
            SettingException.RequireNonNegative(maneuver.Start, "maneuver.start");
            SettingException.Require(
                k == 0 || Maneuvers[k - 1].EndsBy(maneuver.Start), "maneuver.start", "is before the one before has ended");
            SettingException.Require(
                maneuver.Offsets.Count == formation.Followers.Count, "maneuver.offset", "must have one row per follower");
            foreach (double[] offset in maneuver.Offsets)
            {
                SettingException.RequireVector(offset, formation.States, "maneuver.offset", "state");
            }
        }
    }
}
