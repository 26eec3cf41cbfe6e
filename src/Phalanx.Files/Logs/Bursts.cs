using Phalanx.Offline;

namespace Phalanx.Files.Logs;

/// <summary>
/// Sees through a logger that stamps rows as they arrive, several at a time. Its stamps crowd together and then pause, but the machine
/// moves as far in each step. Where rows were really taken in bursts, it moves much further in the pauses.
/// </summary>
internal static class Bursts
{
    private const int FewestPauses = 10;

    /// <summary>A step is crowded if it is this many times shorter than the mean. Squared motions within this factor are alike.</summary>
    private const double Contrast = 3;

    /// <summary>The least share of crowded steps; and the most of a state's variance that lies within bursts, and not runs.</summary>
    private const double CrowdedShare = 0.25, WithinShare = 0.5;

    /// <summary>A step so many times longer than nearly all pauses is a true gap.</summary>
    private const double Gap = 5, NearlyAll = 0.995;

    /// <summary>Spaces the rows evenly if they were stamped in bursts, and returns their step; otherwise null.</summary>
    public static double? EvenOut(Track track)
    {
        double Step(int row) => track.Time(row) - track.Time(row - 1);
        double[] sorted = [.. Enumerable.Range(0, track.Count).Skip(1).Select(Step).Order()];
        double longest = sorted.Length == 0 ? 0 : Gap * sorted[(int)(NearlyAll * (sorted.Length - 1))];
        int[] rows = [.. Enumerable.Range(0, track.Count).Skip(1).Where(row => Step(row) >= 0 && Step(row) <= longest)];
        double mean = rows.Sum(Step) / rows.Length;
        int[] crowded = [.. rows.Where(row => Contrast * Step(row) < mean)], pauses = [.. rows.Where(row => Step(row) > mean)];
        int[] states = [.. Enumerable.Range(0, track.States).Where(j => crowded.Length > 0 && Motion(track, j, rows) > 0)];
        if (crowded.Length < CrowdedShare * rows.Length || pauses.Length < FewestPauses || states.Length == 0
            || !states.All(j => MovesAlike(track, j, crowded, pauses)))
        {
            return null;
        }

        int[] starts = [.. Enumerable.Range(0, track.Count).Except(rows), track.Count];
        return starts.Zip(starts.Skip(1), (first, end) => (Rows: end - first, Step: Straighten(track, first, end))).Max().Step;
    }

    private static double Motion(Track track, int state, int[] rows) =>
        rows.Average(row => Math.Pow(track.State(row)[state] - track.State(row - 1)[state], 2));

    private static bool MovesAlike(Track track, int state, int[] crowded, int[] pauses)
    {
        double Scatter(int first, int end)
        {
            double[] values = [.. Enumerable.Range(first, end - first).Select(row => track.State(row)[state])];
            double middle = values.Average();
            return values.Sum(value => (value - middle) * (value - middle));
        }

        double ratio = Motion(track, state, pauses) / Motion(track, state, crowded);
        int[] starts = [0, .. pauses, track.Count];
        return ratio is > 1 / Contrast and < Contrast && starts.Zip(starts.Skip(1), Scatter).Sum() < WithinShare * Scatter(0, track.Count);
    }

    /// <summary>Replaces some stamps by the line that fits them best, and returns its slope.</summary>
    private static double Straighten(Track track, int first, int end)
    {
        int[] rows = [.. Enumerable.Range(first, end - first)];
        double middle = (first + end - 1) / 2.0, time = rows.Average(track.Time);
        double step = rows.Length < 2 ? 0
            : rows.Sum(row => (row - middle) * (track.Time(row) - time)) / rows.Sum(row => (row - middle) * (row - middle));
        Array.ForEach(rows, row => track.SetTime(row, time + ((row - middle) * step)));
        return step;
    }
}
