using Phalanx.App.Sweeps;
using Phalanx.Files.Sweeps;
using Phalanx.Reports.Benchmarks;

namespace Phalanx.App.Benchmarks;

/// <summary>Joins a benchmark's rows to its reports, which know no files.</summary>
internal static class Scoring
{
    public static Scoreboard Of(SweepPlan plan, IEnumerable<RunRow> rows) => new(
        [.. rows.Select(row => new ScoredRun(plan.Grid.ProblemOf(row.Run), plan.SeedOf(row.Run), row.Status)
        {
            Holds = row.Holds,
            Cost = row.Cost,
            InformedCost = row.InformedCost,
            SteadyError = row.SteadyError,
            Radius = row.Radius ?? 0,
            SavedRatio = row.SavedRatio,
            PolicyError = row.PolicyError,
            HasFalseAlarm = row.FalseAlarms > 0,
            IsInformed = row.IsInformed ?? false,
            StepTime = row.StepTime,
            Digest = row.Digest,
            Message = row.Message,
            Command = row.Command,
        })],
        plan.Settings,
        plan.FirstSeed,
        plan.Grid.Seeds)
    {
        Caveats = [.. SweepResults.Caveats(plan)],
    };
}
