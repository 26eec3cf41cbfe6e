namespace Phalanx.Offline;

/// <summary>Where a state stands still.</summary>
internal enum StandstillKind
{
    /// <summary>At exactly 0, as while a tracker has lost the machine.</summary>
    Zero,

    /// <summary>At the bottom of its range, as on the ground, against a stop or beyond a sensor's reach.</summary>
    Bottom,

    /// <summary>At the top of it.</summary>
    Top,

    /// <summary>At its last reading, as a frozen sensor does.</summary>
    Frozen,

    /// <summary>At the start or the end of a log, as before a take-off.</summary>
    End,
}

/// <summary>The spells in which one state stands still in one way, each with a row to either side.</summary>
internal sealed record Standstill(int State, StandstillKind Kind, Window[] Spells)
{
    /// <summary>A state stands while it keeps within so many deviations of its noise, for at least so many rows.</summary>
    private const double Band = 7;
    private const int FewestRows = 3;

    public int Rows => Spells.Sum(spell => spell.Last - spell.First);

    /// <summary>All that the signals show. Most are harmless: a machine may rest, and it turns at the ends of its range.</summary>
    public static IEnumerable<Standstill> In(Recording recording) =>
        from state in Enumerable.Range(0, recording.States)
        where recording.Rates.All(rate => rate.State != state)
        let quantum = Quantum.Of(recording.Stretches, state)
        from kind in Enum.GetValues<StandstillKind>()
        let spells = recording.Stretches.SelectMany(stretch => SpellsIn(stretch, state, kind, recording, quantum)).ToArray()
        where spells.Length > 0
        select new Standstill(state, kind, spells);

    private static IEnumerable<Window> SpellsIn(Stretch stretch, int state, StandstillKind kind, Recording recording, double quantum)
    {
        Track track = stretch.Track;
        double At(int row) => track.State(Math.Clamp(row, 0, track.Count - 1))[state];
        double band = Band * Math.Sqrt(recording.NoiseVariances[state]);
        bool Leaps(int edge, int way) => Math.Abs(At(edge + way) - At(edge))
            > Math.Max(band, Quantum.Leap * Math.Max(quantum, Math.Abs(At(edge + (2 * way)) - At(edge + way))));

        // An exact repeat is suspect only if it is entered or left by a leap.
        bool HasLeap(int first, int end) => Leaps(first, -1) || Leaps(end - 1, 1);
        static bool Lasts(int first, int end) => end - first >= FewestRows;
        (Func<int, int, bool> Stands, Func<int, int, bool> IsSpell) rule = kind switch
        {
            StandstillKind.Zero => ((row, _) => At(row) == 0, (first, end) => end > first && HasLeap(first, end)),
            StandstillKind.Bottom => ((row, _) => At(row) <= recording.Low[state] + band, Lasts),
            StandstillKind.Top => ((row, _) => At(row) >= recording.High[state] - band, Lasts),
            StandstillKind.Frozen => (
                (row, first) => At(row) == At(first) && At(row) != 0,
                (first, end) => Lasts(first, end) && HasLeap(first, end)),
            _ => (
                (row, first) => Math.Abs(At(row) - At(first < track.Count / 2 ? 0 : track.Count - 1)) <= band,
                (first, end) => Lasts(first, end) && (first == 0 || end == track.Count)),
        };
        for (int first = stretch.First, end; first <= stretch.Last; first = Math.Max(end, first + 1))
        {
            for (end = first; end <= stretch.Last && rule.Stands(end, first);)
            {
                end++;
            }

            if (rule.IsSpell(first, end))
            {
                yield return new(stretch, Math.Max(first - 1, stretch.First), Math.Min(end, stretch.Last), 1);
            }
        }
    }
}
