using Phalanx.Numerics;

namespace Phalanx.Missions;

/// <summary>The leader's speed and heading through a run, in the plane of the first two positions.</summary>
internal sealed record Course(Curve Speed, Curve Heading)
{
    /// <summary>Below this share of its highest speed, the leader is at rest and its velocity tells no direction.</summary>
    private const double AtRest = 1e-9;

    /// <summary>
    /// The heading is the direction of travel. During a stop it turns from the way that it came to the way that it will go.
    /// </summary>
    public static Course OfVelocities(double[] times, (double X, double Y)[] velocities)
    {
        double[] speeds = [.. velocities.Select(one => double.Hypot(one.X, one.Y))], headings = new double[times.Length];
        double least = AtRest * speeds.Max();
        int last = -1;
        foreach (int k in Enumerable.Range(0, times.Length).Where(k => speeds[k] > least))
        {
            double direction = Math.Atan2(velocities[k].Y, velocities[k].X), before = last < 0 ? direction : headings[last];
            for (int between = last + 1; between <= k; between++)
            {
                headings[between] = before + (Curve.Ease((double)(between - last) / (k - last)).Value * Angle.Wrap(direction - before));
            }

            last = k;
        }

        headings.AsSpan(last + 1).Fill(last < 0 ? 0 : headings[last]);
        return new(Curve.Sampled(times, speeds), Curve.Sampled(times, headings));
    }
}
