using Phalanx.Files.Input;
using Phalanx.Files.Sweeps;
using Phalanx.Reports.Pages;
using Phalanx.Reports.Sweeps;

namespace Phalanx.Cli;

/// <summary>Ends a sweep or a merge: the files in their final order, the report, and a few lines for a person.</summary>
internal static class SweepResults
{
    /// <summary>Returns the exit code. A run that diverged is a result; one that could not start is a failure.</summary>
    public static int Finish(SweepPlan plan, SweepFolder folder, bool hasReport, Terminal terminal)
    {
        SweepSubject sweep = SubjectOf(plan, folder.Rows);
        if (hasReport)
        {
            ReportFile.Write(folder.Output, SweepReport.Build(sweep));
        }

        folder.Commit();
        foreach (string line in Lines(sweep).Append("").Append($"Results are in {folder.Output.Path}"))
        {
            terminal.Out.WriteLine(Wording.Printable(line));
        }

        if (sweep.Runs.FirstOrDefault(run => run.Status is null) is not { } refused)
        {
            return ExitCode.Finished;
        }

        terminal.Error.WriteLine(Wording.Printable($"phalanx: run {refused.Run + 1} could not start: {refused.Message}"));
        return ExitCode.Failed;
    }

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
        })],
        run => ShellCommand.Of(plan.Replay(run.Run)))
    {
        Shard = plan.Shard == Shard.Whole ? null : plan.Shard.ToString(),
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
        if (sweep.Worst is not { } worst)
        {
            yield break;
        }

        yield return "";
        IReadOnlyList<RunGroup> groups = sweep.Groups();
        int width = groups.Max(group => group.Name.Length);
        foreach (RunGroup group in groups)
        {
            yield return $"  {group.Name.PadRight(width)}  {Format.Percent(group.Success)} settled (95% interval {group.IntervalText})"
                + (group.Settled > 0 ? $", median time {Format.Seconds(group.SettlingTime.Median)}" : "")
                + (group.SteadyError.Median >= 0 ? $", median steady error {Format.Number(group.SteadyError.Median)}" : "");
            if (group is { CollisionFree: { Trials: > 0 } safe, Arrivals: var arrivals })
            {
                yield return $"  {new string(' ', width)}  {safe.Share} without collision ({safe.Interval}), "
                    + $"{arrivals.Share} of {Wording.Count(arrivals.Trials, "follower")} arrived ({arrivals.Interval})";
            }
        }

        yield return "";
        yield return $"{SweepReport.Describe(worst)} This replays it, the worst run:";
        yield return $"  {sweep.Replay(worst)}";
    }
}
