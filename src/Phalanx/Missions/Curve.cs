namespace Phalanx.Missions;

/// <summary>A function of time that is a cubic between knots, with a given value and slope at each. Outside them it stays as it ends.</summary>
internal sealed class Curve(double[] times, double[] values, double[] slopes)
{
    /// <summary>Through samples. Each slope is that of the parabola through three neighbours, so a kink has no effect farther off.</summary>
    public static Curve Sampled(double[] times, double[] values)
    {
        double Chord(int k) => (values[k + 1] - values[k]) / (times[k + 1] - times[k]);
        double Slope(int k)
        {
            int first = Math.Clamp(k - 1, 0, times.Length - 3);
            double bend = (Chord(first + 1) - Chord(first)) / (times[first + 2] - times[first]);
            return Chord(first) + (bend * ((2 * times[k]) - times[first] - times[first + 1]));
        }

        return new(times, values, [.. times.Select((_, k) => times.Length > 2 ? Slope(k) : times.Length == 2 ? Chord(0) : 0)]);
    }

    /// <summary>The curve of least squared acceleration that is at rest at the marked knots, among which must be the first and the last.</summary>
    public static Curve Spline(double[] times, double[] values, bool[] isAtRest)
    {
        // Equal accelerations on both sides of each free knot make a tridiagonal system for the slopes.
        double[] slopes = new double[times.Length], upper = new double[times.Length];
        for (int k = 1; k < times.Length - 1; k++)
        {
            double before = 1 / (times[k] - times[k - 1]), after = 1 / (times[k + 1] - times[k]);
            double sum = 3 * (((values[k] - values[k - 1]) * before * before) + ((values[k + 1] - values[k]) * after * after));
            double pivot = (2 * (before + after)) - (before * upper[k - 1]);
            upper[k] = isAtRest[k] ? 0 : after / pivot;
            slopes[k] = isAtRest[k] ? 0 : (sum - (before * slopes[k - 1])) / pivot;
        }

        for (int k = times.Length - 2; k > 0; k--)
        {
            slopes[k] -= upper[k] * slopes[k + 1];
        }

        return new(times, values, slopes);
    }

    /// <summary>From 0 to 1 as its argument is, with no speed and no acceleration at either end; and its slope.</summary>
    public static (double Value, double Rate) Ease(double share)
    {
        double s = Math.Clamp(share, 0, 1);
        return (s * s * s * (10 + (s * ((6 * s) - 15))), 30 * s * s * (1 - s) * (1 - s));
    }

    public (double Value, double Rate) At(double time)
    {
        int found = Array.BinarySearch(times, time), k = ~found - 1;
        if (found >= 0 || k < 0 || k == times.Length - 1)
        {
            return found >= 0 ? (values[found], slopes[found]) : (values[Math.Max(k, 0)], 0);
        }

        double span = times[k + 1] - times[k], s = (time - times[k]) / span, chord = (values[k + 1] - values[k]) / span;
        double square = (3 * chord) - (2 * slopes[k]) - slopes[k + 1], cube = slopes[k] + slopes[k + 1] - (2 * chord);
        return (values[k] + (span * s * (slopes[k] + (s * (square + (s * cube))))), slopes[k] + (s * ((2 * square) + (3 * s * cube))));
    }
}
