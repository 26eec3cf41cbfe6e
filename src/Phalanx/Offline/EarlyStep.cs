namespace Phalanx.Offline;

/// <summary>
/// A step test shows an input's effect only against the rest before the step. Where the logger was started with the step, that rest
/// is assumed, as it is when such a test is read by eye.
/// </summary>
internal static class EarlyStep
{
    private const int LatestRow = 8, FewestRows = 50;

    /// <summary>The rest lasts this share of the log.</summary>
    private const double RestShare = 0.05;

    /// <summary>The track with a rest before it, if its inputs change only in its first rows; otherwise the track itself.</summary>
    public static Track WithRest(Track track)
    {
        int last = Enumerable.Range(0, track.Count).Skip(1).LastOrDefault(row => !track.Input(row).SequenceEqual(track.Input(row - 1)));
        double step = (track.Time(track.Count - 1) - track.Time(0)) / track.Count;
        if (last is 0 or > LatestRow || track.Count < FewestRows || !(step > 0))
        {
            return track;
        }

        Track longer = new(track.States, track.Inputs) { Period = track.Period, Assumed = (int)(RestShare * track.Count) + LatestRow };
        for (int row = -longer.Assumed; row < track.Count; row++)
        {
            int from = Math.Max(row, 0);
            longer.Add(track.Time(from) + (step * (row - from)), track.Line(from), track.Values(from));
            for (int j = 0; j < track.States; j++)
            {
                longer.Set(longer.Count - 1, j, track.State(from)[j], track.IsMeasured(from, j));
            }
        }

        return longer;
    }
}
