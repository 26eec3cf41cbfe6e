using Phalanx.Reports.Statistics;
using static Phalanx.Reports.Pages.Format;

namespace Phalanx.Reports.Sweeps;

/// <summary>
/// Names a sweep's best setting: that with the most successes, and of those the least median cost. It is compared with each other one
/// seed by seed. It was picked for being ahead, so the risk is shared among all pairs of settings.
/// </summary>
internal static class BestSetting
{
    /// <summary>Null unless there are settings to choose from.</summary>
    public static string? Of(SweepSubject sweep)
    {
        // Costs that are weighed differently, or summed over other teams or times, cannot be compared.
        bool byCost =
            !sweep.Keys.Any(key => key.Key.ToUpperInvariant().Split('.') is ["COST", ..] or ["TIME", "DURATION"] or ["FOLLOWERS", "COUNT"]);
        string measure = byCost ? "cost" : "settling time";
        double? Figure(SweptRun run) => !run.IsSuccess ? null : byCost ? run.Cost : run.SettlingTime;
        double Median(RunGroup group) => Sample.Of(group.Runs.Select(Figure)).Median;
        RunGroup[] ranked =
            [.. sweep.Settings.Where(group => group.Runs.Length > 0).OrderByDescending(group => group.Success).ThenBy(Median)];
        if (ranked is not [var best, _, ..])
        {
            return null;
        }

        if (best.Settled == 0)
        {
            return "No setting is best, since no run settled.";
        }

        double risk = Difference.Risk / (ranked.Length * (ranked.Length - 1.0) / 2);
        bool IsBeaten(RunGroup other)
        {
            (SweptRun Own, SweptRun Other)[] pairs =
                [.. best.Runs.Join(other.Runs, run => run.Run % sweep.Seeds, run => run.Run % sweep.Seeds, (own, its) => (own, its))];
            int gained = pairs.Count(pair => pair.Own.IsSuccess && !pair.Other.IsSuccess);
            int lost = pairs.Count(pair => !pair.Own.IsSuccess && pair.Other.IsSuccess);
            return pairs.Length > 0 && (Difference.OfShares(pairs.Length, gained, lost, risk).Low > 0
                || Difference.OfNumbers(pairs.Select(pair => Figure(pair.Other) - Figure(pair.Own)).OfType<double>(), risk).Low > 0);
        }

        RunGroup[] rivals = [.. ranked.Skip(1).Where(other => !IsBeaten(other))];
        bool isTie = rivals is [var next, ..] && next.Success == best.Success && Median(next) == Median(best);
        string chance = isTie ? $"The best ties with {rivals[0].Name}."
            : sweep.Seeds < 2 ? "One seed cannot tell that from chance: add --seeds 10."
            : rivals is [] ? "The lead over every other setting is beyond chance."
            : $"The lead over {rivals[0].Name}{(rivals.Length > 1 ? $" and {Count(rivals.Length - 1)} more" : "")} is within chance; "
                + "more seeds may tell them apart.";
        string Outcome(RunGroup group) => $"{group.Name}, with {Count(group.Settled)} of {Count(group.Runs.Length)} settled"
            + (group.Settled == 0 ? "" : $" and a median {measure} of {(byCost ? Number(Median(group), 4) : Seconds(Median(group)))}");
        return $"Best: {Outcome(best)}. Next: {Outcome(ranked[1])}. {chance}";
    }
}
