using Phalanx.Numerics;

namespace Phalanx.Missions;

/// <summary>
/// A way through waypoints from one rest to the next. Its shape is a spline in the distance along it, and that distance a spline in
/// time. So the shape does not depend on the timetable, and the turning stops when the motion does.
/// </summary>
internal sealed class Leg
{
    private readonly Curve _progress;
    private readonly Curve[] _shape;

    private Leg(List<double[]> waypoints, RouteShape shape)
    {
        double[] distances = new double[waypoints.Count];
        for (int k = 1; k < distances.Length; k++)
        {
            distances[k] = distances[k - 1] + Gap(waypoints[k - 1], waypoints[k]);
        }

        Start = waypoints[0][0];
        _progress = Curve.Rising([.. waypoints.Select(row => row[0])], distances);
        _shape = [.. Enumerable.Range(1, waypoints[0].Length - 1)
            .Select(axis => waypoints.Select(row => row[axis]).ToArray())
            .Select(values => shape == RouteShape.Spline ? Curve.Natural(distances, values) : Curve.Bounded(distances, values))];
    }

    public double Start { get; }

    /// <summary>The legs of rows of a time and a place. Two rows at one place, to within round-off, have a rest between them.</summary>
    public static Leg[] Through(IReadOnlyList<double[]> waypoints, RouteShape shape)
    {
        double least = 1e-12 * waypoints.Max(row => Dense.MaxAbs(row.AsSpan(1)));
        List<List<double[]>> legs = [];
        foreach ((int k, double[] row) in waypoints.Index())
        {
            if (k == 0 || Gap(waypoints[k - 1], row) <= least)
            {
                legs.Add([]);
            }

            legs[^1].Add(row);
        }

        return [.. legs.Select(rows => new Leg(rows, shape))];
    }

    public (double Value, double Rate) At(int axis, double time)
    {
        (double distance, double speed) = _progress.At(time);
        (double value, double slope) = _shape[axis].At(distance);
        return (value, slope * speed);
    }

    private static double Gap(double[] from, double[] to) => Dense.Norm([.. from.Zip(to, (a, b) => b - a).Skip(1)]);
}
