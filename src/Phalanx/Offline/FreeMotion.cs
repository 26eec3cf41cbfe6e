namespace Phalanx.Offline;

/// <summary>
/// Finds the rows in which the machine is not free or not seen: those in which a state stands still, while the model of all the other
/// rows says that it should move. The test is Chow's, so a rest that the model can take in without harm, as before a step test, stays.
/// </summary>
internal static class FreeMotion
{
    /// <summary>The misfit that a standstill may add, in variances of a free window: for each window of its own, and in all.</summary>
    private const double PerWindow = 9, Chance = 30;

    /// <summary>
    /// No model counts as better than this share of a rate's variance, so that round-off and small terms convict nothing.
    /// </summary>
    private const double LeastMisfit = 1e-3;

    /// <summary>The share of the windows that must be left to judge by. The standstills that cover most are not judged.</summary>
    private const double LeastFree = 0.1;
    private const int DelayRows = 4000;

    /// <summary>The free part of a recording, and what was left out of it.</summary>
    public static (Recording Free, Standstill[] LeftOut) Of(Recording recording, OfflineOptions options)
    {
        Standstill[] all = [.. Standstill.In(recording)];
        double window = WindowLength.Choose(recording, options);
        InputHold hold = options.Hold ?? InputHold.Held;
        double Delay(Recording part) => FirstGuess.Delay(Excerpt.Of(part, DelayRows), options.Lifting, window, hold).Delay;
        Standstill[] Contradicted(double delay) =>
            Contradicting(new(recording, options.Lifting, window, new(delay), overlap: 4), hold, all);

        // A machine that waits out a dead time stands still too, and the rows that mislead the model mislead the search for a delay.
        Standstill[] found = all.Length > 0 ? Contradicted(Delay(recording)) : [];
        if (found.Length > 0 && Without(recording, found) is { Steps: >= Recording.FewestSteps } rest)
        {
            found = Contradicted(Delay(rest));
            Recording free = Without(recording, found);
            if (found.Length > 0 && free.Steps >= Recording.FewestSteps && free.Spread.All(spread => spread > 0))
            {
                return (free, found);
            }
        }

        return (recording, []);
    }

    private static Recording Without(Recording recording, Standstill[] standstills) =>
        recording.Only(Excerpt.Without(recording, [.. standstills.SelectMany(one => one.Spells)]).Stretches);

    private static Standstill[] Contradicting(IntegralWindows windows, InputHold hold, Standstill[] standstills)
    {
        List<(Standstill Standstill, int[] Windows)> judged = [];
        HashSet<int> suspect = [];
        foreach ((Standstill standstill, int[] own) in standstills.Select(one => (one, Windows: Touching(windows, one)))
            .OrderBy(one => one.Windows.Length))
        {
            if (own.Length > 0 && suspect.Union(own).Count() < (1 - LeastFree) * windows.Count)
            {
                suspect.UnionWith(own);
                judged.Add((standstill, own));
            }
        }

        WindowMoments moments = new(windows, hold);
        double[] free = [.. moments.All];
        foreach (int index in suspect.Order())
        {
            moments.Add(free, index, -1);
        }

        double separate = (double)windows.CountSeparate() / windows.Count, count = separate * (windows.Count - suspect.Count);
        double[] misfit = moments.Unexplained(free), motion = moments.Motion(free);
        double Excess(int[] own)
        {
            double[] sums = [.. free];
            Array.ForEach(own, index => moments.Add(sums, index, 1));
            double bearable = Math.Min(PerWindow * separate * own.Length, count + (2 * separate * own.Length)) + Chance;
            return moments.Unexplained(sums).Select((with, i) => count * (with - misfit[i]) / Math.Max(misfit[i], LeastMisfit * motion[i]))
                .Max() - bearable;
        }

        // The worst comes first, and its windows then speak against no other.
        HashSet<int> blamed = [];
        List<Standstill> contradicted = [];
        foreach ((Standstill standstill, int[] own) in judged.OrderByDescending(one => Excess(one.Windows))
            .ThenBy(one => one.Standstill.Kind))
        {
            if (count >= 2 * moments.Regressors && Excess([.. own.Except(blamed)]) > 0)
            {
                blamed.UnionWith(own);
                contradicted.Add(standstill);
            }
        }

        return [.. contradicted];
    }

    /// <summary>The windows that share an interval with a spell. Both are in order.</summary>
    private static int[] Touching(IntegralWindows windows, Standstill standstill)
    {
        ILookup<Stretch, Window> within = standstill.Spells.ToLookup(spell => spell.Stretch);
        List<int> touching = [];
        Window[] spells = [];
        for (int index = 0, next = 0; index < windows.Count; index++)
        {
            Window window = windows[index];
            (spells, next) = index > 0 && window.Stretch == windows[index - 1].Stretch ? (spells, next) : ([.. within[window.Stretch]], 0);
            while (next < spells.Length && spells[next].Last <= window.First)
            {
                next++;
            }

            if (next < spells.Length && spells[next].First < window.Last)
            {
                touching.Add(index);
            }
        }

        return [.. touching];
    }
}
