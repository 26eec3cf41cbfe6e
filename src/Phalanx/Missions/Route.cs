using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Missions;

/// <summary>Makes a leader whose state is a known function of time.</summary>
internal static class Route
{
    private delegate (double Value, double Rate) Signal(double time);

    /// <summary>It starts and ends at rest, and rests between two waypoints at the same place.</summary>
    public static Leader Through(IReadOnlyList<double[]> waypoints, Leader leader, StateLayout layout, double[] sampleTimes)
    {
        Leg[] legs = Leg.Through(waypoints);
        double[] starts = [.. legs.Select(leg => leg.Start)];
        Leg LegAt(double time) => legs[Array.BinarySearch(starts, time) is var found && found >= 0 ? found : Math.Max(~found - 1, 0)];
        Signal?[] curves = new Signal?[leader.Initial.Length];
        foreach ((int axis, int j) in layout.Positions.Index())
        {
            curves[j] = time => LegAt(time).At(axis, time);
        }

        return Following(curves, leader, layout, sampleTimes, (waypoints[0][0], waypoints[^1][0]));
    }

    /// <summary>A state that is NaN in the first row is not given. Angles may be wrapped.</summary>
    public static Leader Along(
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

            curves[j] = Curve.Sampled(times, values).At;
        }

        return Following(curves, leader, layout, sampleTimes, (times[0], times[^1]));
    }

    private static double[] Column(IReadOnlyList<double[]> rows, int column) => [.. rows.Select(row => row[column])];

    /// <summary>A state without a curve is derived from the positions if it can be, and otherwise stays as it starts.</summary>
    private static Leader Following(
        Signal?[] curves, Leader leader, StateLayout layout, double[] sampleTimes, (double From, double To) span)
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
            Signal heading = curves[layout.Heading]
                ?? Course.OfVelocities(sampleTimes, [.. sampleTimes.Select(time => (Velocity(0, time), Velocity(1, time)))]).Heading.At;
            Derive(layout.Heading, time => heading(time).Value);
            Derive(layout.TurnRate, time => heading(time).Rate);
            Derive(layout.Speed, time => double.Hypot(Velocity(0, time), Velocity(1, time)));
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

        return Leader.On(Path, leader.Initial.Length, nudge: 1e-3 * sampleTimes[1]) with { HasBody = leader.HasBody };
    }
}
