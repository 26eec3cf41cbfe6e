using Phalanx.Simulation;

namespace Phalanx.Files.Sweeps;

/// <summary>What a sweep keeps of one run.</summary>
/// <param name="Run">Its place in the grid, from 0.</param>
/// <param name="Status">How it ended; null if its combination of values was refused, so that it never started.</param>
/// <param name="Message">Why it diverged or was refused; else empty.</param>
internal sealed record RunRow(int Run, RunStatus? Status, string Message)
{
    public double? SettlingTime { get; init; }

    public double? SteadyError { get; init; }

    public double? InitialError { get; init; }

    public double? Cost { get; init; }

    public double? PeakInput { get; init; }

    public string Controller { get; init; } = "";

    public bool IsFrozen { get; init; }

    /// <summary>This and those below are null in a row from a file that lacks their columns.</summary>
    public double? PositionError { get; init; }

    public double? MinSeparation { get; init; }

    public int? Alarms { get; init; }

    public bool? IsOutOfPlace { get; init; }

    public bool? HasSettledLate { get; init; }

    /// <summary>The two numbers, with a space between.</summary>
    public string ClosestPair { get; init; } = "";

    public double? ClosestTime { get; init; }

    public double? MinClearance { get; init; }

    public bool? HasCollided { get; init; }

    public bool? HasNearMiss { get; init; }

    public double? Arrived { get; init; }

    public int? Followers { get; init; }
}
