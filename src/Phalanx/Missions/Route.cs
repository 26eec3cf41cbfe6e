using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Missions;

/// <summary>A leader whose state is a known function of time.</summary>
/// <param name="Leader">It.</param>
/// <param name="Course">Its course; null with fewer than two positions.</param>
internal sealed record Route(Leader Leader, Course? Course)
{
    /// <summary>The share of the highest speed below which the leader rests: on waypoints, and in a recording, which jitters.</summary>
    public const double AtRest = 1e-3, AtRestInRecording = 0.02;

    private delegate (double Value, double Rate) Signal(double time);

    /// <summary>It starts and ends at rest, and rests between two waypoints at the same place.</summary>
    public static Route Through(
        IReadOnlyList<double[]> waypoints, RouteShape shape, Leader leader, StateLayout layout, double[] sampleTimes)
    {
        Leg[] legs = Leg.Through(waypoints, shape);
        double[] starts = [.. legs.Select(leg => leg.Start)];
        Leg LegAt(double time) => legs[Array.BinarySearch(starts, time) is var found && found >= 0 ? found : Math.Max(~found - 1, 0)];
        Signal?[] curves = new Signal?[leader.Initial.Length];
        foreach ((int axis, int j) in layout.Positions.Index())
        {
            curves[j] = time => LegAt(time).At(axis, time);
        }

        Course? course = CourseOf(curves, layout, sampleTimes, AtRest, turnsRound: (from, to) => LegAt(from) != LegAt(to));
        return new(Following(curves, course, leader, layout, sampleTimes[1], (waypoints[0][0], waypoints[^1][0])), course);
    }

    /// <summary>A state that is NaN in the first row is not given. Angles may be wrapped.</summary>
    public static Route Along(
        IReadOnlyList<double[]> rows, Leader leader, StateLayout layout, IReadOnlyList<int> angles, double[] sampleTimes)
    {
        double[] times = Column(rows, 0);
        Signal?[] curves = new Signal?[leader.Initial.Length];
        foreach (int j in Enumerable.Range(0, curves.Length).Where(j => !double.IsNaN(rows[0][j + 1])))
        {
            double[] values = Column(rows, j + 1);
            for (int k = 1; k < values.Length && (j == layout.Heading || angles.Contains(j)); k++)
            {
                values[k] = values[k - 1] + Angle.Wrap(values[k] - values[k - 1]);
            }

            curves[j] = Curve.Recorded(times, values).At;
        }

        Course? course = CourseOf(curves, layout, sampleTimes, AtRestInRecording, turnsRound: null);
        return new(Following(curves, course, leader, layout, sampleTimes[1], (times[0], times[^1])), course);
    }

    /// <summary>The farthest that a curve goes beyond the box of two waypoints in a row, and when.</summary>
    public static (double Distance, double Time) Stray(IReadOnlyList<double[]> waypoints, RouteShape shape)
    {
        const int Samples = 50;
        Leg[] legs = Leg.Through(waypoints, shape);
        (double, double) farthest = (0, 0);
        for (int k = 1, leg = 0; k < waypoints.Count; k++)
        {
            (double[] from, double[] to) = (waypoints[k - 1], waypoints[k]);
            leg += leg + 1 < legs.Length && legs[leg + 1].Start <= from[0] ? 1 : 0;
            double Beyond(int axis, double place) =>
                place - Math.Clamp(place, Math.Min(from[axis], to[axis]), Math.Max(from[axis], to[axis]));
            double Distance(double time) =>
                Dense.Norm([.. Enumerable.Range(1, from.Length - 1).Select(j => Beyond(j, legs[leg].At(j - 1, time).Value))]);
            farthest = Enumerable.Range(1, Samples - 1).Select(sample => double.Lerp(from[0], to[0], (double)sample / Samples))
                .Select(time => (Distance(time), time)).Append(farthest).Max();
        }

        return farthest;
    }

    private static Course? CourseOf(
        Signal?[] curves, StateLayout layout, double[] times, double atRest, Func<double, double, bool>? turnsRound)
    {
        double[][] velocities = [.. times.Select(time => layout.Positions.Select(j => curves[j]?.Invoke(time).Rate ?? 0).ToArray())];
        return layout.Positions.Length < 2 ? null
            : layout.Heading >= 0 && curves[layout.Heading] is { } given
                ? Course.Facing(times, velocities, [.. times.Select(time => given(time).Value)])
            : Course.Along(times, velocities, atRest, turnsRound);
    }

    private static double[] Column(IReadOnlyList<double[]> rows, int column) => [.. rows.Select(row => row[column])];

    /// <summary>A state without a curve is derived from the positions if it can be, and otherwise stays as it starts.</summary>
    private static Leader Following(
        Signal?[] curves, Course? course, Leader leader, StateLayout layout, double step, (double From, double To) span)
    {
        Func<double, double>?[] states =
            [.. curves.Select(curve => curve is null ? null : (Func<double, double>)(time => curve(time).Value))];
        void Derive(int j, Func<double, double> value)
        {
            if (j >= 0)
            {
                states[j] ??= value;
            }
        }

        double Velocity(int axis, double time) => curves[layout.Positions[axis]]?.Invoke(time).Rate ?? 0;
        foreach ((int axis, int j) in layout.Velocities.Index())
        {
            Derive(j, time => Velocity(axis, time));
        }

        if (layout.Heading >= 0)
        {
            Signal heading = curves[layout.Heading] ?? course!.Heading.At;
            Derive(layout.Heading, time => heading(time).Value);
            Derive(layout.TurnRate, time => heading(time).Rate);
            Derive(layout.Speed, time => Math.CopySign(double.Hypot(Velocity(0, time), Velocity(1, time)), course!.Speed.At(time).Value));
        }

        // Before its first row and after its last, it stands still.
        int[] given = [.. layout.Rates().Where(j => curves[j] is not null)];
        void Path(double time, Span<double> state)
        {
            for (int j = 0; j < state.Length; j++)
            {
                state[j] = (time < span.From || time > span.To) && given.Contains(j) ? 0 : states[j]?.Invoke(time) ?? leader.Initial[j];
            }
        }

        return Leader.On(Path, leader.Initial.Length, nudge: 1e-3 * step) with { HasBody = leader.HasBody };
    }
}
