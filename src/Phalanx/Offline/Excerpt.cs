namespace Phalanx.Offline;

/// <summary>Chooses parts of a recording.</summary>
internal static class Excerpt
{
    private const int Pieces = 12;

    /// <summary>
    /// About so many rows: the pieces in which the inputs move most, each with the one before it, and as many spread evenly. So the one
    /// step of a long test is among them.
    /// </summary>
    public static Recording Of(Recording recording, int rows)
    {
        if (recording.Steps <= rows)
        {
            return recording;
        }

        int length = Math.Max(rows / Pieces, 1);
        Stretch[] pieces =
        [
            .. recording.Stretches.SelectMany(stretch => Enumerable.Range(0, (stretch.Last - stretch.First + length - 1) / length)
                .Select(k => stretch.First + (k * length))
                .Select(first => stretch with { First = first, Last = Math.Min(first + length, stretch.Last) })),
        ];
        int count = Math.Max((int)((long)pieces.Length * rows / recording.Steps), 4);
        IEnumerable<int> lively = Enumerable.Range(0, pieces.Length).OrderByDescending(k => InputMotion(recording, pieces[k]))
            .Take(count / 4).SelectMany(k => new[] { Math.Max(k - 1, 0), k });
        IEnumerable<int> even = Enumerable.Range(0, count / 2).Select(k => (int)((long)k * pieces.Length / (count / 2)));
        List<Stretch> chosen = [];
        foreach (Stretch piece in lively.Union(even).Order().Select(k => pieces[k]))
        {
            if (chosen is [.., var before] && before.Track == piece.Track && before.Last == piece.First)
            {
                chosen[^1] = before with { Last = piece.Last };
            }
            else
            {
                chosen.Add(piece);
            }
        }

        return recording.With(chosen);
    }

    /// <summary>The same rows, of machines whose inputs were 0 until their logs began.</summary>
    public static Recording FromIdle(Recording recording) =>
        recording.With([.. recording.Stretches.Select(stretch => stretch with { StartsIdle = stretch.Origin == 0 })]);

    /// <summary>All but the rows of some windows.</summary>
    public static Recording Without(Recording recording, Window[] windows)
    {
        ILookup<Stretch, Window> within = windows.ToLookup(window => window.Stretch);
        List<Stretch> kept = [];
        foreach (Stretch stretch in recording.Stretches)
        {
            int first = stretch.First;
            foreach (Window window in within[stretch].OrderBy(window => window.First))
            {
                kept.Add(stretch with { First = first, Last = window.First });
                first = Math.Max(first, window.Last);
            }

            kept.Add(stretch with { First = first });
        }

        return recording.With([.. kept.Where(stretch => stretch.Last > stretch.First)]);
    }

    private static double InputMotion(Recording recording, Stretch piece)
    {
        double sum = 0;
        for (int row = piece.First + 1; row <= piece.Last; row++)
        {
            for (int l = 0; l < recording.Inputs; l++)
            {
                double spread = recording.Spread[recording.States + l];
                sum += spread > 0 ? Math.Abs(piece.Track.Input(row)[l] - piece.Track.Input(piece.First)[l]) / spread : 0;
            }
        }

        return sum;
    }
}
