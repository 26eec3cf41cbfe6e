namespace Phalanx.Offline;

/// <summary>
/// Sees through a logger that is faster than a sensor, and writes the last reading again or nothing. Such values are marked as not
/// measured, and replaced by a line between the readings.
/// </summary>
internal static class HeldSamples
{
    /// <summary>The share of large changes with a repeat before them, and after them, from which a state counts as held.</summary>
    private const double HeldShare = 0.2;
    private const int FewestChanges = 8;

    /// <summary>Marks a state's repeats if it is held. Returns the mean time between its readings then, and otherwise 0.</summary>
    public static double Mark(Track track, int state)
    {
        if (!IsHeld(track, state))
        {
            return 0;
        }

        int[] changes = [.. Enumerable.Range(1, track.Count - 1).Where(row => track.Change(row, state) > 0)];
        int[] runs = [.. changes.Zip(changes.Skip(1), (from, to) => to - from).Order()];
        int usual = runs[runs.Length / 2];
        for (int row = 1, reading = 0, next = 0; row < track.Count; row++)
        {
            // A value that stands for much longer than usual was read again, as at rest.
            bool isChange = next < changes.Length && changes[next] == row;
            bool isReadAgain = row - reading >= usual && (next < changes.Length ? changes[next] : track.Count) - row > usual;
            next += isChange ? 1 : 0;
            reading = isChange || isReadAgain ? row : reading;
            track.Set(row, state, track.State(row)[state], isMeasured: reading == row && track.IsMeasured(row, state));
        }

        return changes.Zip(changes.Skip(1)).Where(run => run.Second - run.First <= usual + 1)
            .Average(run => Math.Max(track.Time(run.Second) - track.Time(run.First), 0));
    }

    /// <summary>Draws a line through the rows in which a state was not measured, except across a leap or where time goes back.</summary>
    public static void Interpolate(Track track, int state)
    {
        int[] readings = [.. Enumerable.Range(0, track.Count).Where(row => track.IsMeasured(row, state))];
        if (readings.Length == track.Count || readings.Length < 2)
        {
            return;
        }

        double At(int row) => track.State(row)[state];
        double travel = readings.Zip(readings.Skip(1), (from, to) => Math.Abs(At(to) - At(from))).Average();
        double leap = Recording.JumpSize(readings.Max(At) - readings.Min(At), travel);
        foreach ((int from, int to) in readings.Zip(readings.Skip(1)))
        {
            double rise = At(to) - At(from), span = track.Time(to) - track.Time(from);
            for (int row = from + 1; row < to && Math.Abs(rise) <= leap && span > 0; row++)
            {
                track.Set(row, state, At(from) + (rise * Math.Clamp((track.Time(row) - track.Time(from)) / span, 0, 1)), isMeasured: false);
            }
        }
    }

    /// <summary>A slow, quantised signal repeats too, but then moves by one quantum; a held one stands still and then leaps.</summary>
    private static bool IsHeld(Track track, int state)
    {
        double quantum = Quantum.Of([new(track, 0, track.Count - 1)], state);
        int large = 0, afterRepeat = 0, beforeRepeat = 0;
        bool Repeats(int row) => track.IsMeasured(row, state) && track.Change(row, state) == 0;
        for (int row = 2; row + 1 < track.Count; row++)
        {
            if (track.Change(row, state) > Quantum.Leap * quantum)
            {
                large++;
                afterRepeat += Repeats(row - 1) ? 1 : 0;
                beforeRepeat += Repeats(row + 1) ? 1 : 0;
            }
        }

        return large >= FewestChanges && Math.Min(afterRepeat, beforeRepeat) >= HeldShare * large;
    }
}
