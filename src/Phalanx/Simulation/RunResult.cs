using Phalanx.Control;

namespace Phalanx.Simulation;

/// <summary>How a run ended.</summary>
public enum RunStatus
{
    /// <summary>The error was within the settling radius, or the tolerance if there is one, at the end.</summary>
    Settled,

    /// <summary>It was not.</summary>
    Unsettled,

    /// <summary>The run was stopped early, because a state blew up or a controller failed.</summary>
    Diverged,

    /// <summary>
    /// A follower came closer than the safety distance to another, to an obstacle or to the leader's body, wherever it ended.
    /// </summary>
    Collided,

    /// <summary>A follower left its bounds or passed the speed limit, without a collision, wherever it ended.</summary>
    OutOfBounds,
}

/// <summary>Why a run was stopped.</summary>
/// <param name="Agent">The agent's number; 0 is the leader.</param>
/// <param name="Time">When.</param>
/// <param name="Message">A sentence that names the agent, the time and the likely cause.</param>
public sealed record RunFailure(int Agent, double Time, string Message)
{
    /// <summary>What a custom law threw, if that was the cause.</summary>
    public Exception? Exception { get; init; }

    /// <summary>Whether the message names a key that had no value.</summary>
    internal bool IsUndefined { get; init; }
}

/// <summary>What was observed in a run.</summary>
public sealed record RunResult
{
    /// <summary>How it ended.</summary>
    public required RunStatus Status { get; init; }

    /// <summary>From when on the error stayed within the settling radius, or the tolerance; null unless the run settled.</summary>
    public required double? SettlingTime { get; init; }

    /// <summary>The largest norm of all χ in the last 40% of the run; null if it diverged.</summary>
    public required double? SteadyError { get; init; }

    /// <summary>
    /// The largest distance of any follower from its slot in the last 40% of the run: in the formation's positions, or in all states
    /// if it has none. Null if the run diverged.
    /// </summary>
    public double? PositionError { get; init; }

    /// <summary>
    /// Whether χ settled while a follower stayed farther than the settling radius from its slot, as it can when few hear the leader.
    /// With a tolerance, the status says that instead.
    /// </summary>
    public bool IsOutOfPlace { get; init; }

    /// <summary>Whether it settled by the controller's deadline; null without one, or if the run was too short to tell.</summary>
    public bool? HasMetDeadline { get; init; }

    /// <summary>
    /// When a follower first declared its deadline out of reach, and the latest time that any then gave in its place; null if none did.
    /// </summary>
    public Lateness? Lateness => Agents.Min(agent => agent.Lateness?.DeclaredAt) is { } first
        ? new(first, Agents.Max(agent => agent.Lateness?.EarliestTime ?? 0))
        : null;

    /// <summary>Whether it settled only in the last 5% of the run, too late to see whether it stays.</summary>
    public bool HasSettledLate { get; init; }

    /// <summary>
    /// The two followers that came closest, on straight ways between the steps; null without positions, or with one follower.
    /// </summary>
    public Separation? MinSeparation { get; init; }

    /// <summary>The follower that came closest to an obstacle or to the leader's body; null if there is neither.</summary>
    public Clearance? MinClearance { get; init; }

    /// <summary>Whether the safety distance was ever broken, even in a run that then diverged; null if none was given.</summary>
    public bool? HasCollided { get; init; }

    /// <summary>The worst breach of a bound, or else of the speed limit, whatever the status; null if there was none.</summary>
    public Breach? Breach { get; init; }

    /// <summary>The highest speed of any follower; null without a speed limit.</summary>
    public double? PeakSpeed { get; init; }

    /// <summary>
    /// Without a safety distance: whether two followers came within a tenth of the least distance between the starts, and between the
    /// last slots. Machines of any likely size would have hit each other.
    /// </summary>
    public bool HasNearMiss { get; init; }

    /// <summary>The share of the followers that ended within the tolerance of their slots, or else within the settling radius.</summary>
    public double Arrived { get; init; }

    /// <summary>How many of the <see cref="Agents"/> raised an alarm.</summary>
    public int Alarms => Agents.Count(agent => agent.AlarmTime is not null);

    /// <summary>The norm of all χ at t = 0.</summary>
    public required double InitialError { get; init; }

    /// <summary>The same at the last step.</summary>
    internal double FinalError { get; init; }

    /// <summary>The largest in the last 20% of the run.</summary>
    internal double LastError { get; init; }

    /// <summary>Those of the <see cref="Notes"/> that say what stands between a follower and its slot.</summary>
    internal IReadOnlyList<string> Blockages { get; init; } = [];

    /// <summary>In a recording, a sentence on the robots that were not measured to its end; null if all were.</summary>
    internal string? Silence { get; init; }

    /// <summary>Those that name a key which had no value.</summary>
    internal IReadOnlyList<string> UndefinedKeys { get; init; } = [];

    /// <summary>The integral over all followers of Q(χ) + 𝒰(u), as far as the run got.</summary>
    public required double Cost { get; init; }

    /// <summary>Each follower's part of the cost, in the order of their numbers.</summary>
    public IReadOnlyList<double> Costs { get; init; } = [];

    /// <summary>The integral of |u|, summed over the inputs and the followers, as far as the run got.</summary>
    public double Effort { get; init; }

    /// <summary>The share of the steps in which a follower sent a message, over all followers.</summary>
    public double MessagesSent { get; init; } = 1;

    /// <summary>
    /// The largest ratio of a follower's error energy to that of the follower before it. The energy is the integral of χ², in the
    /// positions if there are any. Null if the run diverged, or no follower but the last had any error.
    /// </summary>
    public double? Amplification { get; init; }

    /// <summary>The largest magnitude of any command.</summary>
    public required double PeakInput { get; init; }

    /// <summary>Why the run was stopped, if it diverged.</summary>
    public RunFailure? Failure { get; init; }

    /// <summary>Sentences for the user on why the team may not have settled.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>What each follower's controller learned and noticed.</summary>
    public IReadOnlyList<ControllerReport> Agents { get; init; } = [];

    /// <summary>Each follower's final policy.</summary>
    public IReadOnlyList<SavedController> Controllers { get; init; } = [];
}
