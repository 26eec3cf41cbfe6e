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

    /// <summary>A change of over this many times both the smallest and the next one is a leap.</summary>
    private const double LargeChange = 3.5;

    public int Rows => Spells.Sum(spell => spell.Last - spell.First);

    /// <summary>All that the signals show. Most are harmless: a machine may rest, and it turns at the ends of its range.</summary>
    public static IEnumerable<Standstill> In(Recording recording) =>
        from state in Enumerable.Range(0, recording.States)
        where recording.Rates.All(rate => rate.State != state)
        let quantum = Quantum(recording, state)
        from kind in Enum.GetValues<StandstillKind>()
        let spells = recording.Stretches.SelectMany(stretch => SpellsIn(stretch, state, kind, recording, quantum)).ToArray()
        where spells.Length > 0
        select new Standstill(state, kind, spells);

    private static double Quantum(Recording recording, int state) => recording.Stretches
        .SelectMany(stretch => Enumerable.Range(stretch.First + 1, stretch.Last - stretch.First)
            .Select(row => Math.Abs(stretch.Track.State(row)[state] - stretch.Track.State(row - 1)[state])))
        .Where(change => change > 0).DefaultIfEmpty().Min();

    private static IEnumerable<Window> SpellsIn(Stretch stretch, int state, StandstillKind kind, Recording recording, double quantum)
    {
        Track track = stretch.Track;
        double At(int row) => track.State(Math.Clamp(row, 0, track.Count - 1))[state];
        double band = Band * Math.Sqrt(recording.NoiseVariances[state]);
        bool Leaps(int edge, int way) => Math.Abs(At(edge + way) - At(edge))
            > Math.Max(band, LargeChange * Math.Max(quantum, Math.Abs(At(edge + (2 * way)) - At(edge + way))));
        bool Stands(int row, int first) => kind switch
        {
            StandstillKind.Zero => At(row) == 0,
            StandstillKind.Bottom => At(row) <= recording.Low[state] + band,
            StandstillKind.Top => At(row) >= recording.High[state] - band,
            StandstillKind.Frozen => At(row) == At(first) && At(row) != 0,
            _ => Math.Abs(At(row) - At(first < track.Count / 2 ? 0 : track.Count - 1)) <= band,
        };
        for (int first = stretch.First, end; first <= stretch.Last; first = Math.Max(end, first + 1))
        {
            for (end = first; end <= stretch.Last && Stands(end, first);)
            {
                end++;
            }

            // An exact repeat is suspect only if it is entered or left by a leap.
            bool leaps = Leaps(first, -1) || Leaps(end - 1, 1);
            bool isSpell = kind switch
            {
                StandstillKind.Zero => end > first && leaps,
                StandstillKind.Frozen => end - first >= FewestRows && leaps,
                _ => end - first >= FewestRows && (kind != StandstillKind.End || first == 0 || end == track.Count),
            };
            if (isSpell)
            {
                yield return new(stretch, Math.Max(first - 1, stretch.First), Math.Min(end, stretch.Last), 1);
            }
        }
    }
}
