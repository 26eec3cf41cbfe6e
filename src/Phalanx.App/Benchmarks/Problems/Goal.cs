using Phalanx.Simulation;

namespace Phalanx.App.Benchmarks.Problems;

/// <summary>A run beside the informed one.</summary>
/// <param name="Formation">What was run.</param>
/// <param name="Result">How it went.</param>
/// <param name="Informed">How the informed gain did; null if the plant has none.</param>
internal sealed record Trial(Formation Formation, RunResult Result, RunResult? Informed)
{
    /// <summary>An informed run that ends more settling radii off than this, and farther than it began, has lost the team.</summary>
    private const double Lost = 100;

    /// <summary>The informed run, if it survived.</summary>
    public RunResult? Yardstick =>
        Informed?.SteadyError is { } error && error <= Math.Max(Lost * Formation.SettlingRadius, Informed.InitialError) ? Informed : null;

    /// <summary>The cost of the saved controllers, run frozen from the same start, over the informed one.</summary>
    public double? SavedRatio { get; init; }

    /// <summary>The saved policy's relative distance from the known one.</summary>
    public double? PolicyError { get; init; }

    /// <summary>A run's cost over the yardstick's; null if there is none, or the run diverged.</summary>
    public double? RatioOf(RunResult run) =>
        run.Status != RunStatus.Diverged && run.Cost / Yardstick?.Cost is { } ratio && double.IsFinite(ratio) ? ratio : null;

    public bool IsUnharmed => Result.Status is RunStatus.Settled or RunStatus.Unsettled;
}

/// <summary>What a run must achieve to hold.</summary>
/// <param name="Meaning">That in words, to follow "a run holds if".</param>
/// <param name="IsMet">Whether a run does.</param>
internal sealed record Goal(string Meaning, Func<Trial, bool> IsMet)
{
    private const double Close = 0.05;

    public static Goal LikeInformed { get; } = new(
        "its steady error is within the settling radius, or within 1.5 times the informed gain's",
        trial => trial.IsUnharmed
            && trial.Result.SteadyError <= Math.Max(trial.Formation.SettlingRadius, 1.5 * trial.Informed?.SteadyError ?? 0))
    { Counts = trial => trial.Informed is null || trial.Yardstick is not null };

    public static Goal WithinRadius { get; } = new(
        "its steady error is within the settling radius",
        trial => trial.IsUnharmed && trial.Result.SteadyError <= trial.Formation.SettlingRadius);

    public static Goal Settles { get; } = new("it settles", trial => trial.Result is { Status: RunStatus.Settled, HasSettledLate: false });

    public static Goal SettlesIfSolvable { get; } = Settles with
    {
        Counts = trial => trial.Informed?.SettlingTime <= 0.6 * trial.Formation.Duration,
        RunsSaved = true,
    };

    public static Goal Safe { get; } = Settles with { Meaning = "it settles without a collision" };

    public static Goal SafeInRoom { get; } = Settles with { Meaning = "it settles without a collision, within its walls and speed limit" };

    public static Goal OnTime { get; } = new("it meets its deadline", trial => trial.Result.HasMetDeadline == true);

    public static Goal SavedLikeInformed { get; } =
        new("its saved controllers cost at most 1.05 times the informed gain's", trial => trial.SavedRatio <= 1 + Close)
        {
            RunsSaved = true,
        };

    /// <summary>Whether a run is scored at all. That depends on the informed run alone.</summary>
    public Func<Trial, bool> Counts { get; init; } = _ => true;

    /// <summary>Whether the saved controllers are run too.</summary>
    public bool RunsSaved { get; init; }

    public KnownPolicy? Answer { get; init; }

    public static Goal Finds(KnownPolicy answer) =>
        new("its saved policy is within 5% of the known one", trial => trial.IsUnharmed && trial.PolicyError <= Close) { Answer = answer };
}
