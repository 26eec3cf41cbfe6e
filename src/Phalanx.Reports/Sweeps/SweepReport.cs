using Phalanx.Reports.Pages;
using Phalanx.Reports.Print;
using Phalanx.Simulation;
using static Phalanx.Reports.Pages.Format;

namespace Phalanx.Reports.Sweeps;

/// <summary>The page of <c>phalanx sweep</c>.</summary>
internal static class SweepReport
{
    private const int MostRows = 200;
    private const int MostFailures = 20;
    private const int MostUnfolded = 20;

    private static readonly string[] Measures = ["Settled", "Diverged", "Success rate", "Settling time (s)", "Steady error", "Cost"];
    private static readonly string[] SafetyMeasures = ["No collision", "Arrived"];

    public static Page Build(SweepSubject sweep, IReadOnlyList<Chart> errors)
    {
        RunGroup all = new("", sweep.Runs);
        IReadOnlyList<RunGroup> groups = sweep.Groups();
        IEnumerable<string> sizes = sweep.Keys.Select(key => $"{Count(key.Values.Count, "value")} of {key.Key}");
        Verdict verdict = Verdict(sweep);
        Page page = new(sweep.Name)
        {
            Subtitle = $"A sweep of {string.Join(" × ", sizes.Append(Count(sweep.Seeds, "seed")))}",
            Verdict = BestSetting.Of(sweep) is { } best ? verdict with { Details = [best, .. verdict.Details] } : verdict,
        };
        if (all.Runs.Length > 0)
        {
            page.KeyFigures.AddRange(
                new KeyFigure("Success rate", all.SuccessRate.Share, $"95% interval: {all.SuccessRate.Interval}"),
                new KeyFigure(
                    "Settling time", all.Settled > 0 ? Seconds(all.SettlingTime.Median) : None, "median of the runs that settled"),
                new KeyFigure("Steady error", Number(all.SteadyError.Median), $"median; at worst {Number(all.SteadyError.High)}"));
            page.KeyFigures.AddRange(all.CollisionFree.Trials == 0 ? [] :
            [
                new("Runs without collision", all.CollisionFree.Share, $"95% interval: {all.CollisionFree.Interval}"),
                new("Followers that arrived", all.Arrivals.Share, $"95% interval: {all.Arrivals.Interval}"),
            ]);
            Compare(page.Section(groups.Count > 1 ? "Controllers" : "Outcome"), groups);
            Section settings = page.Section("Settings").Charts(errors);
            foreach (CaptionedTable table in SweepTables.Of(sweep))
            {
                (table.Table.Rows.Count > MostUnfolded ? settings.Folded(Count(table.Table.Rows.Count, "setting")) : settings)
                    .Text(table.Caption).Table(table.Table);
            }

            foreach ((int index, SweptKey key) in sweep.Keys.Index().Where(each => each.Index != sweep.ControllerKey))
            {
                page.Section($"Against {key.Key}").Charts(SweepCharts.Against(sweep, index, groups));
            }
        }

        if (sweep.Worst is { } worst)
        {
            page.Section("Worst run")
                .Text($"{Describe(worst)} To replay it with its full report, from the folder where the sweep was started:")
                .Code(sweep.Replay(worst));
        }

        AddFailures(page, sweep);
        AddPoints(page, sweep);
        return page;
    }

    public static Verdict Verdict(SweepSubject sweep)
    {
        RunGroup all = new("", sweep.Runs);
        int diverged = all.Count(RunStatus.Diverged);
        int unsettled = all.Count(RunStatus.Unsettled), outside = all.Count(RunStatus.OutOfBounds);
        int refused = sweep.Runs.Count - all.Runs.Length;
        int late = all.Runs.Count(run => run.HasSettledLate), astray = all.Successes.Count(run => run.IsOutOfPlace);
        int collided = all.Runs.Count(run => run.HasCollided == true), grazed = all.Runs.Count(run => run.HasNearMiss);
        List<string> details = [];
        void AddIf(bool holds, string sentence) => details.AddRange(holds ? [sentence] : []);
        AddIf(collided > 0, $"{Count(collided, "run")} broke the safety distance, which counts as a collision.");
        AddIf(
            grazed > 0, $"In {Count(grazed, "run")}, two followers all but met: see min_separation in runs.csv, and set safety.distance.");
        AddIf(outside > 0, $"{Count(outside, "run")} left the bounds or passed the speed limit.");
        AddIf(unsettled > 0, $"{Count(unsettled, "run")} ended outside the settling radius or tolerance.");
        AddIf(late > 0, $"{Count(late, "run")} settled only in the last 5% of the time, which does not count.");
        AddIf(astray > 0, $"Of those that settled, {Count(astray)} left followers out of place: see position_error in runs.csv.");
        AddIf(diverged > 0, $"{Count(diverged, "run")} diverged.");
        AddIf(refused > 0, $"{Count(refused, "more run")} could not start: the scenario is invalid with those values or that seed.");
        AddIf(IsSeedIdle(sweep), "The seed changes nothing here. Its runs are copies, so the confidence intervals are too narrow.");
        details.AddRange(sweep.Caveats);
        Tone tone = diverged + collided + outside > 0 || (all.Settled == 0 && sweep.Runs.Count > 0) ? Tone.Bad
            : unsettled + refused + late + astray + grazed > 0 ? Tone.Warning
            : Tone.Good;
        return new(tone, $"{Count(all.Settled)} of {Count(all.Runs.Length, "run")} settled", details);
    }

    public static string Describe(SweptRun run) => $"Run {run.Run + 1}" + run.Status switch
    {
        RunStatus.Settled => $" was the last to settle, at {Seconds(run.SettlingTime)}.",
        RunStatus.Unsettled => $" did not settle, and has a steady error of {Number(run.SteadyError)}.",
        RunStatus.Collided => " had a collision.",
        RunStatus.OutOfBounds => " left the bounds or passed the speed limit.",
        _ => $": {run.Message}",
    };

    private static bool IsSeedIdle(SweepSubject sweep) =>
        sweep.Runs.GroupBy(run => run.Run / sweep.Seeds).Where(point => point.Count() > 1).ToArray() is { Length: > 0 } points
        && points.All(point => point.DistinctBy(run => (run.Status, run.Cost, run.SteadyError)).Count() == 1);

    private static void Compare(Section section, IReadOnlyList<RunGroup> groups)
    {
        bool hasSafety = groups.Any(group => group.CollisionFree.Trials > 0);
        Table table = new([groups.Count > 1 ? "Controller" : "Runs", .. Measures, .. hasSafety ? SafetyMeasures : []]);
        foreach ((int index, RunGroup group) in groups.Index())
        {
            table.Row([new Cell(group.Name) { Swatch = Color.Series(index) }, .. Cells(group, hasSafety)]);
        }

        section
            .Text("A success is a run that settles before its last 5%. "
                + "Under each rate is its 95% Wilson interval, which takes the runs as independent "
                + "draws: that holds for the seeds at one point, and only roughly across a grid. "
                + "The other figures are medians, with their range.")
            .Table(table)
            .Charts(groups.Any(group => group.Settled > 0) ? [SweepCharts.SettledByTime(groups)] : []);
    }

    private static void AddFailures(Page page, SweepSubject sweep)
    {
        SweptRun[] failed = [.. sweep.Runs.Where(run => run.Status is null or RunStatus.Diverged)];
        if (failed.Length == 0)
        {
            return;
        }

        Table table = new(["Run", .. sweep.Keys.Select(key => key.Key), "Cause"]);
        foreach (SweptRun run in failed.Take(MostFailures))
        {
            table.Row([$"{run.Run + 1}", .. Values(sweep, run), run.Message]);
        }

        page.Section("Failures").Text($"{Extent(failed.Length, MostFailures, "run")} that diverged or could not start:").Table(table);
    }

    private static void AddPoints(Page page, SweepSubject sweep)
    {
        IGrouping<int, SweptRun>[] points = [.. sweep.Runs.GroupBy(run => run.Run / sweep.Seeds)];
        if (points.Length < 2)
        {
            return;
        }

        bool hasSafety = sweep.Runs.Any(run => run.HasCollided is not null);
        Table table = new([.. sweep.Keys.Select(key => key.Key), .. Measures, .. hasSafety ? SafetyMeasures : []]);
        foreach (IGrouping<int, SweptRun> point in points.Take(MostRows))
        {
            table.Row([.. Values(sweep, point.First()), .. Cells(new RunGroup("", point), hasSafety)]);
        }

        page.Section("The grid").Text("runs.csv has every run.").Folded(Extent(points.Length, MostRows, "point")).Table(table);
    }

    private static string Extent(int count, int most, string noun) =>
        count <= most ? Count(count, noun) : $"The first {most} of {Count(count, noun)}";

    private static IEnumerable<Cell> Values(SweepSubject sweep, SweptRun run) =>
        sweep.Keys.Zip(run.Choices, (key, choice) => new Cell(key.Values[choice]));

    private static Cell[] Cells(RunGroup group, bool hasSafety) =>
    [
        $"{Count(group.Settled)} of {Count(group.Runs.Length)}",
        new(Count(group.Count(RunStatus.Diverged)), group.Count(RunStatus.Diverged) > 0 ? Tone.Bad : Tone.Neutral),
        CellOf(group.SuccessRate),
        CellOf(group.SettlingTime),
        CellOf(group.SteadyError),
        CellOf(group.Cost),
        .. hasSafety ? [CellOf(group.CollisionFree), CellOf(group.Arrivals)] : Array.Empty<Cell>(),
    ];

    private static Cell CellOf(Rate rate) => new(rate.Share) { Note = rate.Interval };

    private static Cell CellOf(Spread spread) =>
        new(Number(spread.Median)) { Note = spread.Low < spread.High ? $"{Number(spread.Low)} to {Number(spread.High)}" : null };
}
