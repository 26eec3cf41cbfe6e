using Phalanx.Simulation;

namespace Phalanx.Reports.Sweeps;

/// <summary>A varied key.</summary>
/// <param name="Key">Its name.</param>
/// <param name="Values">Its values as typed.</param>
/// <param name="Numbers">The same as numbers, if all are finite numbers.</param>
internal sealed record SweptKey(string Key, IReadOnlyList<string> Values, double[]? Numbers);

/// <summary>‖χ‖ at even intervals from t = 0, as far as a run got.</summary>
internal sealed record SweptCurve(double Interval, double[] Errors);

/// <summary>One run of a sweep.</summary>
/// <param name="Run">Its place in the grid, from 0.</param>
/// <param name="Choices">For each key, the index of its value.</param>
/// <param name="Status">How it ended; null if it was refused.</param>
/// <param name="SettlingTime">Null unless it settled.</param>
/// <param name="SteadyError">Null unless it ran to its end.</param>
/// <param name="Cost">The cost as far as it got.</param>
/// <param name="Message">Why it diverged or was refused.</param>
internal sealed record SweptRun(
    int Run, int[] Choices, RunStatus? Status, double? SettlingTime, double? SteadyError, double? Cost, string Message)
{
    /// <summary>Whether its χ settled while followers stayed away from their slots.</summary>
    public bool IsOutOfPlace { get; init; }

    /// <summary>Whether it settled only in its last moments.</summary>
    public bool HasSettledLate { get; init; }

    /// <summary>Whether the safety distance was broken; null if there was none.</summary>
    public bool? HasCollided { get; init; }

    /// <summary>Whether two followers all but met, with no safety distance to judge by.</summary>
    public bool HasNearMiss { get; init; }

    /// <summary>How many followers there were, and how many of them ended in their slots.</summary>
    public (int Followers, int Arrived) Arrivals { get; init; }

    public double? Effort { get; init; }

    /// <summary>Whether its controller was given some of the truth.</summary>
    public bool IsInformed { get; init; }

    public SweptCurve? Curve { get; init; }

    public bool IsSuccess => Status == RunStatus.Settled && !HasSettledLate;
}

/// <summary>A finished sweep, or one shard of it.</summary>
/// <param name="Name">The scenario's title.</param>
/// <param name="Keys">The varied keys.</param>
/// <param name="Seeds">The number of runs at each point of the grid.</param>
/// <param name="Runs">The runs, in the order of the grid.</param>
/// <param name="Replay">Gives the command that repeats a run.</param>
internal sealed record SweepSubject(
    string Name, IReadOnlyList<SweptKey> Keys, int Seeds, IReadOnlyList<SweptRun> Runs, Func<SweptRun, string> Replay)
{
    private const string All = "All runs";

    /// <summary>Sentences on where the runs come from.</summary>
    public IReadOnlyList<string> Caveats { get; init; } = [];

    /// <summary>The runs of each combination of the varied keys.</summary>
    public IReadOnlyList<RunGroup> Settings =>
        field ??= [.. Runs.GroupBy(run => run.Run / Seeds).Select(runs => GroupOf(NameOf(runs.First()), runs))];

    /// <summary>The index of the key that chooses the controller; -1 if none does.</summary>
    public int ControllerKey => Keys.ToList().FindIndex(
        key => key.Key.ToUpperInvariant() is "CONTROLLER" or "CONTROLLER.KIND" or "CONTROLLER.SAVED" or "CONTROLLER.LAW");

    /// <summary>
    /// The first run that diverged; else one that collided, or else did not settle, by its steady error; else the last to settle.
    /// </summary>
    public SweptRun? Worst => Runs.Where(run => run.Status is not null)
        .MaxBy(run => (
            run.Status == RunStatus.Diverged, run.Status is RunStatus.Collided or RunStatus.OutOfBounds, run.Status == RunStatus.Unsettled,
            run.SettlingTime, run.SteadyError));

    /// <summary>The runs of each controller; or all as one group, if the controller is not varied.</summary>
    public IReadOnlyList<RunGroup> Groups() => ControllerKey is >= 0 and var key
        ? [.. Runs.GroupBy(run => run.Choices[key]).OrderBy(runs => runs.Key)
            .Select(runs => GroupOf(Keys[key].Values[runs.Key], runs))]
        : [GroupOf(All, Runs)];

    private static RunGroup GroupOf(string name, IEnumerable<SweptRun> runs) =>
        new(name + (runs.Any(run => run.IsInformed) ? " (informed)" : ""), runs);

    /// <summary>A controller's name speaks for itself; another value needs its key.</summary>
    private string NameOf(SweptRun run) => Keys.Count == 0 ? All
        : string.Join(", ", Keys.Select((key, k) => (k == ControllerKey ? "" : $"{key.Key}=") + key.Values[run.Choices[k]]));
}
