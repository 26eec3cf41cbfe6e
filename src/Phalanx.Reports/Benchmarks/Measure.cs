using Phalanx.Simulation;

namespace Phalanx.Reports.Benchmarks;

/// <summary>A figure of a run by which two benchmarks are compared.</summary>
/// <param name="Key">Its name in files.</param>
/// <param name="Title">Its name in tables.</param>
/// <param name="Of">1 or 0 for an event, and else the logarithm of a size, so that a difference is a ratio; null if a run has none.</param>
internal sealed record Measure(string Key, string Title, Func<ScoredRun, double?> Of)
{
    /// <summary>A size is cut off at this many times its yardstick, where a run that diverged stands too.</summary>
    private const double Lost = 1000;

    /// <summary>An error counts from this share of the settling radius up. Far inside the radius, its ratios mean nothing.</summary>
    private const double Negligible = 0.1;

    public static Measure Holds { get; } =
        new("holds", "Runs that hold", run => run.Holds == true ? 1 : 0) { IsEvent = true, IsWanted = true };

    public static Measure Cost { get; } = new("cost", "Cost", run => run.InformedCost is { } informed
        ? Math.Log(informed * Math.Clamp(run.CostRatio ?? Lost, 1 / Lost, Lost))
        : run is { Status: not RunStatus.Diverged, Cost: > 0 and var cost } ? Math.Log(cost) : null);

    public static Measure Error { get; } = new(
        "steady_error", "Steady error", run => Math.Log(run.Radius * Math.Min(Negligible + (run.SteadyError / run.Radius) ?? Lost, Lost)));

    public static IReadOnlyList<Measure> All { get; } =
    [
        Holds, Cost, Error,
        new("saved", "Saved policy", run =>
            (run.SavedRatio ?? 1 + run.PolicyError) is > 0 and var ratio ? Math.Log(Math.Min(ratio, Lost)) : null),
        new("false_alarms", "False alarms", run => run.HasFalseAlarm ? 1 : 0) { IsEvent = true },
    ];

    public bool IsEvent { get; private init; }

    /// <summary>Whether more of it is better.</summary>
    public bool IsWanted { get; private init; }
}
