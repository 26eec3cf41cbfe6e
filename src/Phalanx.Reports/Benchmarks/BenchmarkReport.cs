using Phalanx.Reports.Pages;
using Phalanx.Reports.Print;
using Phalanx.Reports.Sweeps;
using Phalanx.Simulation;
using static Phalanx.Reports.Pages.Format;

namespace Phalanx.Reports.Benchmarks;

/// <summary>The page of <c>phalanx benchmark</c>.</summary>
internal static class BenchmarkReport
{
    private const int MostFailures = 20;

    public static Page Build(Scoreboard board, Contest? contest)
    {
        Verdict own = Verdict(board);
        Verdict? against = contest is null ? null : ContestTables.Verdict(contest);
        Page page = new("Benchmark")
        {
            Subtitle = board.Subtitle,
            Verdict = against is null ? own : against with { Details = [.. against.Details, own.Headline + ".", .. own.Details] },
        };
        if (contest is not null)
        {
            AddContest(page.Section("Differences"), contest);
        }

        page.Section("Scores").Text(ScoreTables.Legend).Table(ScoreTables.Of(board.Runs, Level.Suite)).Charts(Holding(board));
        foreach (IGrouping<string, ScoredRun> suite in board.Runs.GroupBy(run => run.NameAt(Level.Suite)))
        {
            Section section = page.Section(suite.Key).Table(ScoreTables.Of(suite, Level.Group));
            section.Folded("Each problem").Table(ScoreTables.Of(suite, Level.Problem));
            AddFailures(section, [.. suite.Where(run => run.Holds == false || run.Status is null)]);
        }

        return page;
    }

    public static Verdict Verdict(Scoreboard board)
    {
        int Where(Func<ScoredRun, bool> isOne) => board.Runs.Count(isOne);
        int holding = Where(run => run.Holds == true), counted = Where(run => run.Holds is not null);
        int refused = Where(run => run.Status is null);
        (int Runs, string Fate)[] details =
        [
            (Where(run => run is { Holds: not null, Status: RunStatus.Diverged }), "diverged."),
            (Where(run => run is { Holds: not null, Status: RunStatus.Collided }), "had a collision."),
            (Where(run => run is { Holds: not null, Status: RunStatus.OutOfBounds }), "left the bounds or passed the speed limit."),
            (board.Runs.Count - counted - refused, "did not count, since the informed gain fails there too."),
            (refused, "could not start: the settings do not fit the problem."),
        ];
        return new(
            holding == 0 ? Tone.Bad : holding < counted || refused > 0 ? Tone.Warning : Tone.Good,
            $"{Count(holding)} of {Count(counted, "run")} hold",
            [.. details.Where(detail => detail.Runs > 0).Select(detail => $"{Count(detail.Runs, "run")} {detail.Fate}"), .. board.Caveats]);
    }

    private static void AddContest(Section section, Contest contest)
    {
        foreach (CaptionedTable table in ContestTables.Of(contest))
        {
            section.Text(table.Caption).Table(table.Table);
        }

        section.Folded("Each group").Table(ContestTables.Of(contest.Changes.Where(change => change.Level == Level.Group), "Group"));
        section.Text("differences.csv has those of each problem too.");
        foreach ((int index, Pair pair) in contest.Worst.Index())
        {
            (index == 0 ? section.Subheading("The worst pairs") : section).Text(ContestTables.Describe(pair)).Code(pair.Now.Command);
        }
    }

    private static void AddFailures(Section section, ScoredRun[] failed)
    {
        if (failed.Length == 0)
        {
            return;
        }

        Section folded = section.Folded(
            (failed.Length > MostFailures ? $"The first {MostFailures} of " : "") + $"{Count(failed.Length, "run")} that did not hold");
        foreach (ScoredRun run in failed.Take(MostFailures))
        {
            string cause =
                run.Message.Length > 0 ? run.Message : $"Steady error {Number(run.SteadyError)}, cost ratio {Number(run.CostRatio)}.";
            folded.Text(FormattableString.Invariant($"{run.Problem}, seed {run.Seed}. {cause}"));
            if (run.Command.Length > 0)
            {
                folded.Code(run.Command);
            }
        }
    }

    private static Chart[] Holding(Scoreboard board)
    {
        (string Name, int Holding, int Runs)[] suites =
        [
            .. board.Runs.Where(run => run.Holds is not null).GroupBy(run => run.NameAt(Level.Suite))
                .Select(runs => (runs.Key, runs.Count(run => run.Holds == true), runs.Count())),
        ];
        Chart chart = new("Runs that hold", new Axis("Suite") { Categories = [.. suites.Select(suite => suite.Name)] }, "Share (%)")
        {
            Caption = "With 95% Wilson intervals, which take the runs as independent draws.",
        };
        double[] Percents(Func<(double Low, double High), double> end) =>
            [.. suites.Select(suite => 100 * end(RunGroup.Wilson(suite.Holding, suite.Runs)))];
        double[] shares = [.. suites.Select(suite => 100.0 * suite.Holding / suite.Runs)];
        return suites.Length < 2 ? [] : [chart.Bars("Hold", shares, Percents(ends => ends.Low), Percents(ends => ends.High))];
    }
}
