using Phalanx.Numerics;

namespace Phalanx.Missions;

/// <summary>The leader's heading through a run, in the plane of the first two positions; and its speed, below zero in reverse.</summary>
internal sealed record Course(Curve Speed, Curve Heading)
{
    /// <summary>A stop after which the way differs by more than this is a change to reverse, or back.</summary>
    private const double Reversal = 5 * Math.PI / 6;

    /// <summary>
    /// A turn at a stop is spread over the slowing and the starting too, up to this share of the speeds before and after.
    /// </summary>
    private const double Slow = 0.7;

    /// <summary>A turn of less than this needs no more time than the stop gives it.</summary>
    private const double Slight = 0.05;

    /// <summary>
    /// The heading is the direction of travel, or its opposite in reverse. At a stop it turns from the way that it came to the way that it
    /// will go, and else it stays.
    /// </summary>
    /// <param name="times">The samples' times.</param>
    /// <param name="velocities">The velocity in all positions at each.</param>
    /// <param name="atRest">Below this share of the highest speed, a velocity tells no direction.</param>
    /// <param name="turnsRound">Whether a wait is meant between two times. The leader turns round in it, and does not back up.</param>
    public static Course Along(double[] times, double[][] velocities, double atRest, Func<double, double, bool>? turnsRound = null)
    {
        double[] speeds = [.. velocities.Select(one => double.Hypot(one[0], one[1]))], headings = new double[times.Length];
        double least = atRest * velocities.Max(one => Dense.Norm(one)), gear = 0;
        List<(int From, int To)> stops = [];
        int last = -1;
        foreach (int k in Enumerable.Range(0, times.Length).Where(k => speeds[k] > least))
        {
            double direction = Math.Atan2(velocities[k][1], velocities[k][0]), before = last < 0 ? direction : headings[last];
            bool isWait = last >= 0 && turnsRound?.Invoke(times[last], times[k]) == true;
            gear = isWait ? 0 : Math.Abs(Angle.Wrap(direction + gear - before)) > Reversal ? Math.PI - gear : gear;
            headings.AsSpan((last + 1)..(k + 1)).Fill(before + Angle.Wrap(direction + gear - before));
            if (last >= 0 && (k > last + 1 || Math.Abs(headings[k] - before) > Math.PI / 4))
            {
                stops.Add((last, k));
            }

            last = k;
        }

        headings.AsSpan(last + 1).Fill(last < 0 ? 0 : headings[last]);
        stops.ForEach(stop => Turn(headings, speeds, stop.From, stop.To));
        return Facing(times, velocities, headings);
    }

    /// <summary>The course of a leader whose heading is known.</summary>
    public static Course Facing(double[] times, double[][] velocities, double[] headings)
    {
        static double Speed(double[] velocity, double heading) =>
            Math.CopySign(double.Hypot(velocity[0], velocity[1]), (velocity[0] * Math.Cos(heading)) + (velocity[1] * Math.Sin(heading)));
        return new(Curve.Sampled(times, [.. velocities.Zip(headings, Speed)]), Curve.Sampled(times, headings));
    }

    /// <summary>Eases the heading over a stop, and over the motion beside it if the stop is the shorter.</summary>
    private static void Turn(double[] headings, double[] speeds, int from, int to)
    {
        (int earlier, int later) = (EndOfSlowness(speeds, from, -1), EndOfSlowness(speeds, to, 1));
        if (Math.Abs(headings[to] - headings[from]) > Slight && to - from < Math.Min(from - earlier, later - to))
        {
            int reach = Math.Min(from - earlier, later - to);
            (from, to) = (from - reach, to + reach);
        }

        for (int k = from + 1; k < to; k++)
        {
            headings[k] = headings[from] + (Curve.Ease((double)(k - from) / (to - from)).Value * (headings[to] - headings[from]));
        }
    }

    private static int EndOfSlowness(double[] speeds, int start, int step)
    {
        int peak = start, end = start;
        while (peak + step >= 0 && peak + step < speeds.Length && speeds[peak + step] > speeds[peak])
        {
            peak += step;
        }

        while (speeds[end] < Slow * speeds[peak])
        {
            end += step;
        }

        return end;
    }
}
