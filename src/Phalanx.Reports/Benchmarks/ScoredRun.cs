using Phalanx.Simulation;

namespace Phalanx.Reports.Benchmarks;

/// <summary>How finely a benchmark's runs are sorted. A problem's name is SUITE/GROUP/PROBLEM.</summary>
internal enum Level
{
    Suite,
    Group,
    Problem,
}

/// <summary>One run of a benchmark.</summary>
/// <param name="Problem">The name of its problem.</param>
/// <param name="Seed">Its seed.</param>
/// <param name="Status">How it ended; null if it could not start.</param>
internal sealed record ScoredRun(string Problem, long Seed, RunStatus? Status)
{
    /// <summary>Null if the run does not count.</summary>
    public bool? Holds { get; init; }

    public double? Cost { get; init; }

    /// <summary>Null if there is no informed gain, or it lost the team.</summary>
    public double? InformedCost { get; init; }

    public double? SteadyError { get; init; }

    /// <summary>The settling radius.</summary>
    public double Radius { get; init; }

    /// <summary>The cost of the saved controllers over the informed one; null if they were not run, or diverged.</summary>
    public double? SavedRatio { get; init; }

    public double? PolicyError { get; init; }

    public bool HasFalseAlarm { get; init; }

    public bool IsInformed { get; init; }

    /// <summary>In microseconds, for one follower.</summary>
    public double? StepTime { get; init; }

    /// <summary>Stands for its problem as it was then defined.</summary>
    public string Digest { get; init; } = "";

    /// <summary>Why it diverged or could not start.</summary>
    public string Message { get; init; } = "";

    /// <summary>The command that repeats it.</summary>
    public string Command { get; init; } = "";

    /// <summary>A run that diverged stopped early, and has no finite cost.</summary>
    public double? CostRatio => (Status == RunStatus.Diverged ? double.PositiveInfinity : Cost) / InformedCost;

    public string NameAt(Level level) => level == Level.Problem ? Problem : string.Join('/', Problem.Split('/').Take((int)level + 1));
}
