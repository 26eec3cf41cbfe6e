using Phalanx.Simulation;

namespace Phalanx.Files.Sweeps;

/// <summary>What a sweep keeps of one run. A figure is null if the run has none, or its row came from a file without that column.</summary>
/// <param name="Run">Its place in the grid, from 0.</param>
internal sealed record RunRow(int Run)
{
    /// <summary>How it ended; null if its combination of values was refused, so that it never started.</summary>
    public RunStatus? Status { get; set; }

    /// <summary>Why it diverged or was refused; else empty.</summary>
    public string Message { get; set; } = "";

    public double? SettlingTime { get; set; }

    public double? SteadyError { get; set; }

    public double? InitialError { get; set; }

    public double? Cost { get; set; }

    public double? PeakInput { get; set; }

    public string Controller { get; set; } = "";

    public bool? IsFrozen { get; set; } = false;

    public double? PositionError { get; set; }

    public double? MinSeparation { get; set; }

    public int? Alarms { get; set; }

    public bool? IsOutOfPlace { get; set; }

    public bool? HasSettledLate { get; set; }

    /// <summary>The two numbers, with a space between.</summary>
    public string ClosestPair { get; set; } = "";

    public double? ClosestTime { get; set; }

    public double? MinClearance { get; set; }

    public bool? HasCollided { get; set; }

    public bool? HasNearMiss { get; set; }

    public double? Arrived { get; set; }

    public int? Followers { get; set; }

    public double? DetectionDelay { get; set; }

    public int? FalseAlarms { get; set; }

    public double? Effort { get; set; }

    public double? ErrorBeforeAttack { get; set; }

    public double? ErrorUnderAttack { get; set; }

    public bool? IsInformed { get; set; }

    /// <summary>When the deadline was declared out of reach, and the time that was given in its place.</summary>
    public double? LateDeclaredAt { get; set; }

    public double? EarliestTime { get; set; }

    public double? MessagesSent { get; set; }

    public double? Amplification { get; set; }

    /// <summary>The file of its trajectory, from the sweep's folder; empty if none was kept.</summary>
    public string Trajectory { get; set; } = "";

    /// <summary>The time between the samples of <see cref="Curve"/>.</summary>
    public double? CurveInterval { get; set; }

    /// <summary>‖χ‖ from t = 0 on, with spaces between the samples; empty if it was not kept.</summary>
    public string Curve { get; set; } = "";

    /// <summary>Whether it met its problem's goal; null if it does not count. This and all below are a benchmark's alone.</summary>
    public bool? Holds { get; set; }

    public double? CostRatio { get; set; }

    public double? InformedCost { get; set; }

    public double? InformedError { get; set; }

    public double? Radius { get; set; }

    public double? SavedRatio { get; set; }

    public double? LeastCost { get; set; }

    public double? PolicyError { get; set; }

    /// <summary>The scenario's title.</summary>
    public string Name { get; set; } = "";

    public string Digest { get; set; } = "";

    public string Command { get; set; } = "";

    public double? StepTime { get; set; }
}
