namespace Phalanx.Missions;

/// <summary>
/// A function of time that is a cubic between knots, with a given value and slope at each. Outside them it stays as it ends.
/// </summary>
internal sealed class Curve(double[] times, double[] values, double[] slopes)
{
    /// <summary>
    /// Through samples. Each slope is that of the parabola through three neighbours, so a kink has no effect farther off.
    /// </summary>
    public static Curve Sampled(double[] times, double[] values)
    {
        double Slope(int k)
        {
            int first = Math.Clamp(k - 1, 0, times.Length - 3);
            double bend = (Chord(times, values, first + 1) - Chord(times, values, first)) / (times[first + 2] - times[first]);
            return Chord(times, values, first) + (bend * ((2 * times[k]) - times[first] - times[first + 1]));
        }

        return new(
            times, values, [.. times.Select((_, k) => times.Length > 2 ? Slope(k) : times.Length == 2 ? Chord(times, values, 0) : 0)]);
    }

    /// <summary>The curve of least squared second derivative.</summary>
    public static Curve Natural(double[] times, double[] values) => new(times, values, SplineSlopes(times, values, restsAtEnds: false));

    /// <summary>
    /// The same from rest to rest, for values that rise. A slope is cut back where the curve would otherwise run backward.
    /// </summary>
    public static Curve Rising(double[] times, double[] values)
    {
        double[] slopes = SplineSlopes(times, values, restsAtEnds: true);
        for (int k = 1; k < times.Length - 1; k++)
        {
            slopes[k] = Math.Clamp(slopes[k], 0, 3 * Math.Min(Chord(times, values, k - 1), Chord(times, values, k)));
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

        double span = times[k + 1] - times[k], s = (time - times[k]) / span, chord = Chord(times, values, k);
        double square = (3 * chord) - (2 * slopes[k]) - slopes[k + 1], cube = slopes[k] + slopes[k + 1] - (2 * chord);
        return (values[k] + (span * s * (slopes[k] + (s * (square + (s * cube))))), slopes[k] + (s * ((2 * square) + (3 * s * cube))));
    }

    private static double Chord(double[] times, double[] values, int k) => (values[k + 1] - values[k]) / (times[k + 1] - times[k]);

    /// <summary>Equal second derivatives on both sides of each knot, and none beyond a free end, make a tridiagonal system.</summary>
    private static double[] SplineSlopes(double[] times, double[] values, bool restsAtEnds)
    {
        int last = times.Length - 1, fixedEnds = restsAtEnds || last == 0 ? 1 : 0;
        double[] slopes = new double[times.Length], upper = new double[times.Length];
        for (int k = fixedEnds; k <= last - fixedEnds; k++)
        {
            double before = k > 0 ? 1 / (times[k] - times[k - 1]) : 0, after = k < last ? 1 / (times[k + 1] - times[k]) : 0;
            double sum = (k > 0 ? before * ((3 * Chord(times, values, k - 1)) - slopes[k - 1]) : 0)
                + (k < last ? 3 * after * Chord(times, values, k) : 0);
            double pivot = (2 * (before + after)) - (k > 0 ? before * upper[k - 1] : 0);
            upper[k] = after / pivot;
            slopes[k] = sum / pivot;
        }

        for (int k = last - 1; k >= 0; k--)
        {
            slopes[k] -= upper[k] * slopes[k + 1];
        }

        return slopes;
    }
}
