using Phalanx.Files.Scenarios;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Sweeps;
using Phalanx.Simulation;

namespace Phalanx.App.Sweeps;

/// <summary>Makes the row of a run.</summary>
internal static class RunRows
{
    public static RunRow Of(int run, Scenario scenario, RunResult result, AttackWatch attacks) => new(run)
    {
        Status = result.Status,
        Message = result.Failure?.Message ?? "",
        SettlingTime = result.SettlingTime,
        SteadyError = Finite(result.SteadyError),
        InitialError = Finite(result.InitialError),
        Cost = Finite(result.Cost),
        PeakInput = Finite(result.PeakInput),
        Controller = Keyword.Of(scenario.Formation.Kind),
        IsFrozen = scenario.Saved is not null,
        PositionError = Finite(result.PositionError),
        MinSeparation = Finite(result.MinSeparation?.Distance),
        Alarms = result.Alarms,
        IsOutOfPlace = result.IsOutOfPlace,
        HasSettledLate = result.HasSettledLate,
        ClosestPair = result.MinSeparation is { } pair ? FormattableString.Invariant($"{pair.First} {pair.Second}") : "",
        ClosestTime = result.MinSeparation?.Time,
        MinClearance = Finite(result.MinClearance?.Distance),
        HasCollided = result.HasCollided,
        HasNearMiss = result.HasNearMiss,
        Arrived = result.Arrived,
        Followers = scenario.Formation.Followers.Count,
        DetectionDelay = attacks.DetectionDelay(result),
        FalseAlarms = attacks.FalseAlarms(result),
        Effort = Finite(result.Effort),
        ErrorBeforeAttack = Finite(attacks.ErrorBefore),
        ErrorUnderAttack = Finite(attacks.ErrorUnder),
        IsInformed = scenario.IsInformed,
        LateDeclaredAt = result.Lateness?.DeclaredAt,
        EarliestTime = Finite(result.Lateness?.EarliestTime),
        MessagesSent = result.MessagesSent,
        Amplification = Finite(result.Amplification),
    };

    /// <summary>A file has no cell for any other number, and a row must be the same before it is written and after.</summary>
    public static double? Finite(double? value) => value is { } number && double.IsFinite(number) ? number : null;
}
