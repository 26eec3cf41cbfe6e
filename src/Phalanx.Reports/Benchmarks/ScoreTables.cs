using Phalanx.Reports.Pages;
using Phalanx.Reports.Print;
using Phalanx.Reports.Statistics;
using static Phalanx.Reports.Pages.Format;

namespace Phalanx.Reports.Benchmarks;

/// <summary>A benchmark's scores, for each suite, each group and each problem.</summary>
internal static class ScoreTables
{
    public const string Legend =
        "Observed in simulation. Hold: the runs that met their goal, of those that count. Cost: the median of the cost over the informed "
        + "gain's, and its 90th percentile, with ∞ for a run that diverged. Error: the median steady error, in settling radii. Saved: the "
        + "median cost ratio of the saved controllers, or their distance from a known policy. False alarms: the runs with one. Step: the "
        + "median time of one follower's step, learning included, on the machine that ran it.";

    public static CaptionedTable[] Of(Scoreboard board) =>
    [
        new(string.Join(' ', [board.Subtitle, .. board.Caveats, Legend]), Of(board.Runs, Level.Suite)),
        new("The same for each group.", Of(board.Runs, Level.Group)),
        new("The same for each problem.", Of(board.Runs, Level.Problem)),
    ];

    public static Table Of(IEnumerable<ScoredRun> runs, Level level)
    {
        Table table = new($"{level}", "Hold", "Cost", "90th", "Error", "Saved", "False alarms", "Step (µs)");
        foreach (IGrouping<string, ScoredRun> group in runs.GroupBy(run => run.NameAt(level)))
        {
            ScoredRun[] counted = [.. group.Where(run => run.Holds is not null)];
            int holding = counted.Count(run => run.Holds == true), alarmed = counted.Count(run => run.HasFalseAlarm);
            Sample ratios = Sample.Of(counted.Select(run => run.CostRatio));
            table.Row(
                group.Key + (group.Any(run => run.IsInformed) ? " (informed)" : ""),
                group.All(run => run.Status is null) ? new("invalid", Tone.Bad)
                    : new($"{Count(holding)} of {Count(counted.Length)}", holding < counted.Length ? Tone.Warning : Tone.Neutral),
                Ratio(ratios.Median),
                Ratio(ratios.Quantile(0.9)),
                Number(new Sample(counted.Select(run => run.SteadyError / run.Radius ?? double.PositiveInfinity)).Median, 2),
                Saved(counted),
                Count(alarmed),
                Number(Sample.Of(group.Select(run => run.StepTime)).Median, 2));
        }

        return table;
    }

    private static string Saved(ScoredRun[] runs) =>
        runs.Any(run => run.PolicyError is not null)
            ? Number(100 * Sample.Of(runs.Select(run => run.PolicyError)).Median, 2) + "%"
        : runs.Any(run => run.SavedRatio is not null)
            ? Ratio(new Sample(runs.Select(run => run.SavedRatio ?? double.PositiveInfinity)).Median)
        : None;

    private static string Ratio(double ratio) => ratio is >= 0.1 and < 10 ? FormattableString.Invariant($"{ratio:F2}") : Number(ratio);
}
