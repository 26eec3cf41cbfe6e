using Phalanx.Files.Input;
using Phalanx.Reports.Pages;
using Phalanx.Reports.Print;
using static Phalanx.Reports.Pages.Format;

namespace Phalanx.Reports.Benchmarks;

/// <summary>A comparison of two benchmarks, in words and tables.</summary>
internal static class ContestTables
{
    public static Verdict Verdict(Contest contest)
    {
        string[] Suites(Outcome outcome) =>
            [.. contest.Changes.Where(change => change.Outcome == outcome).Select(change => change.Name.Split('/')[0]).Distinct()];
        string[] worse = Suites(Outcome.Worse), better = Suites(Outcome.Better);
        int unsure = contest.Changes.Count(change => change.Outcome == Outcome.TooFewPairs);
        (bool Applies, string Text)[] details =
        [
            (true, $"{Count(contest.Pairs.Count, "pair")} of runs and {Count(contest.Changes.Count, "comparison")}. "
                + $"The earlier benchmark has {contest.Before.Subtitle}"),
            (better.Length > 0, $"Something is better beyond chance in {Wording.List(better)}."),
            (worse.Length == 0, "That rules out no loss that lies inside the intervals. More seeds narrow them."),
            (unsure > 0, $"{Count(unsure, "difference")} in differences.csv may be real, but need more seeds."),
            (contest.Unmatched > 0, $"{Count(contest.Unmatched, "run")} had no partner there."),
            (contest.Redefined > 0, $"{Count(contest.Redefined, "run")} had none because the problem has changed since."),
        ];
        return new(
            contest.HasPassed ? Tone.Good : Tone.Bad,
            worse.Length > 0 ? $"Worse than {contest.Opponent} beyond chance, in {Wording.List(worse)}"
                : contest.HasPassed ? $"No worse than {contest.Opponent} beyond chance"
                : contest.Refused > 0 ? $"{Count(contest.Refused, "run")} of {contest.Opponent} could not start here"
                : $"No run could be compared with {contest.Opponent}",
            [.. details.Where(detail => detail.Applies).Select(detail => detail.Text)]);
    }

    /// <summary>Every suite's changes, and those of groups and problems that are beyond chance. None without a contest.</summary>
    public static IEnumerable<CaptionedTable> Of(Contest? contest)
    {
        if (contest is null)
        {
            yield break;
        }

        yield return new(
            $"Paired differences from {contest.Opponent}: of events in points of their share, and of sizes as the change of their "
            + "geometric mean. All intervals, those of groups and problems too, hold together with 95% confidence (Bonferroni).",
            Of(contest.Changes.Where(change => change.Level == Level.Suite), "Suite"),
            Names: 2);
        if (contest.Changes.Where(change => change is { Level: not Level.Suite, Outcome: Outcome.Worse or Outcome.Better })
            .ToArray() is [_, ..] clear)
        {
            yield return new("The groups and problems that changed beyond chance.", Of(clear, "Group or problem"), Names: 2);
        }
    }

    public static Table Of(IEnumerable<Change> changes, string heading)
    {
        Table table = new(heading, "Measure", "Pairs", "Change", "Interval", "Verdict");
        foreach (Change change in changes)
        {
            string Spell(double difference) => Signed(Math.Round(100 * change.Shown(difference), 2)) + (change.Measure.IsEvent ? "" : "%");
            table.Row(
                change.Name,
                change.Measure.Title,
                Count(change.Difference.Pairs),
                Spell(change.Difference.Mean),
                change.Difference.HasInterval ? $"{Spell(change.Difference.Low)} to {Spell(change.Difference.High)}" : None,
                change.Outcome switch
                {
                    Outcome.Worse => new Cell("WORSE", Tone.Bad),
                    Outcome.Better => new Cell("better", Tone.Good),
                    Outcome.TooFewPairs => new Cell("too few pairs", Tone.Warning),
                    _ => new Cell("within chance"),
                });
        }

        return table;
    }

    public static string Describe(Pair pair)
    {
        static string Figures(ScoredRun run) => $"{(run.Holds == true ? "holds" : "fails")}, cost ratio {Number(run.CostRatio)}, "
            + $"steady error {Number(run.SteadyError)}"
            + (run.SavedRatio is { } saved ? $", saved {Number(saved)}" : run.PolicyError is { } off ? $", policy {Percent(off)} off" : "");
        return FormattableString.Invariant(
            $"{pair.Now.Problem}, seed {pair.Now.Seed}: {Figures(pair.Now)}. Before: {Figures(pair.Before)}.");
    }
}
