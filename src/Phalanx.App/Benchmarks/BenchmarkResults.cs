using Phalanx.App.Sweeps;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Sweeps;
using Phalanx.Reports.Benchmarks;
using Phalanx.Reports.Print;

namespace Phalanx.App.Benchmarks;

/// <summary>Ends a benchmark or its merge: the files in their final order, the tables, the report, and lines for a person.</summary>
internal static class BenchmarkResults
{
    private const string DifferencesName = "differences.csv";

    public static IEnumerable<string> Names(Destination destination, Baseline? baseline) =>
        [LatexTables.FileName, .. destination.ReportNames, .. baseline is null ? [] : new[] { DifferencesName }];

    /// <summary>It has failed if it is worse than the baseline beyond chance, or some run could not start.</summary>
    public static Answer Finish(SweepFolder folder, Destination destination, Baseline? baseline)
    {
        Scoreboard board = Scoring.Of(folder.Plan, folder.Rows);
        Contest? contest = baseline is null ? null : new(board, baseline.Board, baseline.Folder);
        folder.Output.Write(LatexTables.FileName, LatexTables.Of([.. ContestTables.Of(contest), .. ScoreTables.Of(board)]));
        if (contest is not null)
        {
            folder.Output.Write(DifferencesName, Csv(contest));
        }

        if (destination.HasReport)
        {
            ReportFile.Write(folder.Output, BenchmarkReport.Build(board, contest));
        }

        folder.Commit();
        string? failure =
            contest is { HasPassed: false } ? $"phalanx: {ContestTables.Verdict(contest).Headline}." : SweepResults.Refusal(folder.Rows);
        return new([.. Lines(board), .. contest is null ? [] : Lines(contest)], failure) { Whereabouts = folder.Output.Whereabouts };
    }

    /// <summary>The suites come last, since that is what stays on the screen.</summary>
    private static IEnumerable<string> Lines(Scoreboard board)
    {
        (_, string headline, IReadOnlyList<string> details) = BenchmarkReport.Verdict(board);
        IEnumerable<string> tables = Enumerable.Reverse(ScoreTables.Of(board)).SelectMany(table => TextTable.Lines(table.Table).Append(""));
        return [.. tables, board.Subtitle, string.Join(' ', details.Prepend(headline + "."))];
    }

    private static IEnumerable<string> Lines(Contest contest)
    {
        (_, string headline, IReadOnlyList<string> details) = ContestTables.Verdict(contest);
        IEnumerable<string> tables = ContestTables.Of(contest).SelectMany(table => TextTable.Lines(table.Table, table.Names).Prepend(""));
        string[] pairs = [.. contest.Worst.SelectMany(pair => new[] { $"  {ContestTables.Describe(pair)}", $"    {pair.Now.Command}" })];
        string[] worst = pairs.Length == 0 ? [] : ["The worst pairs, with the command that repeats each:", .. pairs, ""];
        return [.. tables, "", .. worst, headline + ".", .. details];
    }

    private static string Csv(Contest contest) => string.Concat(contest.Changes
        .Select(change => string.Join(
            ',',
            Keyword.Of(change.Level), Column.CellOf(change.Name), change.Measure.Key, Column.CellOf(change.Difference.Pairs),
            Column.CellOf(change.Shown(change.Difference.Mean)), Column.CellOf(change.Shown(change.Difference.Low)),
            Column.CellOf(change.Shown(change.Difference.High)), Keyword.Of(change.Outcome)))
        .Prepend("level,name,measure,pairs,difference,low,high,verdict")
        .Select(line => line + "\n"));
}
