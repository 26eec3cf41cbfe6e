namespace Phalanx.Missions;

/// <summary>
/// A function of time that is a cubic between knots, with a given value and slope at each; or a quintic, with the second derivatives
/// too. Outside them it stays as it ends.
/// </summary>
internal sealed class Curve(double[] times, double[] values, double[] slopes, double[]? bends = null)
{
    private double[] Slopes => slopes;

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

    /// <summary>The same through a recording, which stands still wherever two samples in a row are alike.</summary>
    public static Curve Recorded(double[] times, double[] values)
    {
        Curve curve = Sampled(times, values);
        for (int k = 0; k < times.Length; k++)
        {
            bool IsStill(int from) => from >= 0 && from + 1 < times.Length && values[from] == values[from + 1];

            // One pair alone may straddle a turning point.
            bool isStill = (IsStill(k - 1) && (IsStill(k - 2) || k == 1)) || (IsStill(k) && (IsStill(k + 1) || k + 2 == times.Length));
            curve.Slopes[k] = isStill ? 0 : curve.Slopes[k];
        }

        return curve;
    }

    /// <summary>The curve of least squared second derivative.</summary>
    public static Curve Natural(double[] times, double[] values) => new(times, values, SplineSlopes(times, values, restsAtEnds: false));

    /// <summary>
    /// The same wherever that does not turn back between two knots. Elsewhere the knots lose their curvature, and their slopes are cut to
    /// twice the chords, as in Hyman's filter. The quintic between two such knots is monotone, and the curvature stays continuous.
    /// </summary>
    public static Curve Bounded(double[] times, double[] values)
    {
        Curve natural = Natural(times, values);
        double[] slopes = [.. natural.Slopes];
        double[] bends = [.. times.Select((_, k) => k > 0 && k + 1 < times.Length ? natural.CubicBends(k).Start : 0)];
        Curve curve = new(times, values, slopes, bends);
        bool[] isTamed = new bool[times.Length];
        for (int span = 0; span + 1 < times.Length; span++)
        {
            if ((isTamed[span] && isTamed[span + 1]) || curve.IsMonotone(span))
            {
                continue;
            }

            for (int k = span; k <= span + 1; k++)
            {
                double before = Chord(times, values, Math.Max(k - 1, 0)), after = Chord(times, values, Math.Min(k, times.Length - 2));
                double most = before * after > 0 ? 2 * double.MinMagnitude(before, after) : 0;
                (slopes[k], bends[k], isTamed[k]) = (Math.Clamp(slopes[k], Math.Min(most, 0), Math.Max(most, 0)), 0, true);
            }

            // The span before has changed too.
            span = Math.Max(span - 2, -1);
        }

        return curve;
    }

    /// <summary>
    /// A spline from rest to rest, for values that rise. A slope is cut back where the curve would otherwise run backward.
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
        double value = values[k] + (span * s * (slopes[k] + (s * (square + (s * cube)))));
        double rate = slopes[k] + (s * ((2 * square) + (3 * s * cube)));
        if (bends is null)
        {
            return (value, rate);
        }

        // s²(1 - s)² times a line changes only the second derivatives at the ends.
        (double start, double end) = CubicBends(k);
        double line = double.Lerp(bends[k] - start, bends[k + 1] - end, s);
        double rise = bends[k + 1] - end - bends[k] + start, hump = s * (1 - s);
        return (value + (span * span / 2 * hump * hump * line), rate + (span / 2 * hump * ((2 * (1 - (2 * s)) * line) + (hump * rise))));
    }

    private (double Start, double End) CubicBends(int k)
    {
        double span = times[k + 1] - times[k], chord = Chord(times, values, k);
        return (((6 * chord) - (4 * slopes[k]) - (2 * slopes[k + 1])) / span, ((2 * slopes[k]) + (4 * slopes[k + 1]) - (6 * chord)) / span);
    }

    private bool IsMonotone(int k)
    {
        const int Samples = 200;
        double chord = Chord(times, values, k);
        return Enumerable.Range(0, Samples + 1).Select(sample => At(double.Lerp(times[k], times[k + 1], (double)sample / Samples)).Rate)
            .All(rate => chord == 0 ? rate == 0 : rate * chord >= 0);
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
