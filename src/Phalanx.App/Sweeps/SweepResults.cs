using Phalanx.Files.Input;
using Phalanx.Files.Sweeps;
using Phalanx.Reports.Pages;
using Phalanx.Reports.Print;
using Phalanx.Reports.Sweeps;

namespace Phalanx.App.Sweeps;

/// <summary>Ends a sweep or its merge: the files in their final order, the figure, the table, the report, and lines for a person.</summary>
internal static class SweepResults
{
    private const string FigureName = "error.svg";

    /// <summary>Beyond so many settings the terminal has a row for each controller instead.</summary>
    private const int MostRows = 100;

    public static IEnumerable<string> Names(Destination destination) => [FigureName, LatexTables.FileName, .. destination.ReportNames];

    /// <summary>A run that diverged is a result; one that could not start is a failure.</summary>
    public static Answer Finish(SweepFolder folder, Destination destination)
    {
        SweepSubject sweep = SubjectOf(folder.Plan, folder.Rows);
        IReadOnlyList<Chart> errors = ErrorCharts.Of(sweep);
        if (errors.Count > 0)
        {
            folder.Output.Write(FigureName, SvgFigure.Of(errors));
        }

        folder.Output.Write(LatexTables.FileName, LatexTables.Of(SweepTables.Of(sweep)));
        if (destination.HasReport)
        {
            ReportFile.Write(folder.Output, SweepReport.Build(sweep, errors));
        }

        folder.Commit();
        string files = $"For a paper: {(errors.Count > 0 ? $"{FigureName} and " : "")}{LatexTables.FileName}."
            + (folder.Plan.Grid.Points > ErrorCurve.MostSettings ? $" A figure needs {ErrorCurve.MostSettings} settings or fewer." : "");
        return new([.. Lines(sweep)], Refusal(folder.Rows)) { Whereabouts = [files, .. folder.Output.Whereabouts] };
    }

    public static string? Refusal(IEnumerable<RunRow> rows) =>
        rows.FirstOrDefault(row => row.Status is null) is { } refused
            ? $"phalanx: run {refused.Run + 1} could not start: {refused.Message}"
            : null;

    /// <summary>What a reader must know of where the rows come from.</summary>
    public static IEnumerable<string> Caveats(SweepPlan plan) =>
    [
        .. plan.Shard == Shard.Whole ? [] : new[] { $"This is shard {plan.Shard} alone. 'phalanx merge' joins the shards." },
        .. plan.Builds.Count == 1 ? [] : new[] { $"The rows come from several builds of Phalanx: {Wording.List(plan.Builds)}." },
    ];

    private static SweepSubject SubjectOf(SweepPlan plan, IEnumerable<RunRow> rows) => new(
        plan.Name,
        [.. plan.Grid.Keys.Select(KeyOf)],
        plan.Grid.Seeds,
        [.. rows.Select(row => new SweptRun(
            row.Run, plan.Grid.Choices(row.Run), row.Status, row.SettlingTime, row.SteadyError, row.Cost, row.Message)
        {
            IsOutOfPlace = row.IsOutOfPlace ?? false,
            HasSettledLate = row.HasSettledLate ?? false,
            HasCollided = row.HasCollided,
            HasNearMiss = row.HasNearMiss ?? false,
            Arrivals = (row.Followers ?? 0, (int)Math.Round(row.Arrived * row.Followers ?? 0)),
            Effort = row.Effort,
            IsInformed = row.IsInformed ?? false,
            Curve = row is { CurveInterval: { } interval, Curve.Length: > 0 } ? new(interval, ErrorCurve.SamplesOf(row)) : null,
        })],
        run => Rerun.Of(plan.Replay(run.Run), plan.Functions))
    {
        Caveats = [.. Caveats(plan)],
    };

    private static SweptKey KeyOf(VariedKey key)
    {
        double[] numbers = [.. key.Values.Select(value => VariedKey.NumberOf(value) ?? double.NaN)];
        return new(key.Key, [.. key.Values], numbers.All(double.IsFinite) ? numbers : null);
    }

    private static IEnumerable<string> Lines(SweepSubject sweep)
    {
        Verdict verdict = SweepReport.Verdict(sweep);
        yield return sweep.Name;
        yield return string.Join(' ', verdict.Details.Prepend(verdict.Headline + "."));
        if (BestSetting.Of(sweep) is { } best)
        {
            yield return best;
        }

        if (sweep.Worst is not { } worst)
        {
            yield break;
        }

        yield return "";
        bool isPooled = sweep.Settings.Count > MostRows;
        IReadOnlyList<RunGroup> groups = isPooled ? sweep.Groups() : sweep.Settings;
        int width = groups.Max(group => group.Name.Length);
        foreach (RunGroup group in groups)
        {
            yield return $"  {group.Name.PadRight(width)}  {Outcome(group)}";
            if (Safety(group) is { } safety)
            {
                yield return $"  {new string(' ', width)}  {safety}";
            }
        }

        if (groups.Count > 1 && Safety(new("", sweep.Runs)) is { } overall)
        {
            yield return $"  In all: {overall}";
        }

        if (isPooled)
        {
            yield return $"  Those pool {Wording.Count(sweep.Settings.Count, "setting")}, too many for a row each. runs.csv has every run.";
        }

        yield return "";
        yield return $"{SweepReport.Describe(worst)} This replays it, the worst run:";
        yield return $"  {sweep.Replay(worst)}";
    }

    private static string Outcome(RunGroup group) => group.Runs.Length == 0 ? "could not start"
        : $"{group.SuccessRate.Share} settled (95% interval {group.SuccessRate.Interval})"
            + (group.Settled > 0 ? $", median time {Format.Seconds(group.SettlingTime.Median)}" : "")
            + (group.SteadyError.Median >= 0 ? $", median steady error {Format.Number(group.SteadyError.Median)}" : "");

    private static string? Safety(RunGroup group) => group is { CollisionFree: { Trials: > 0 } safe, Arrivals: var arrivals }
        ? $"{safe.Share} without collision ({safe.Interval}), "
            + $"{arrivals.Share} of {Wording.Count(arrivals.Trials, "follower")} arrived ({arrivals.Interval})"
        : null;
}
