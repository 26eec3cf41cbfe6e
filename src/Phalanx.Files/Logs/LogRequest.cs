namespace Phalanx.Files.Logs;

/// <summary>Which columns and rows of a log to read.</summary>
internal sealed record LogRequest(IReadOnlyList<string> States, IReadOnlyList<string> Inputs)
{
    /// <summary>The name of the time column; null to look for a usual one.</summary>
    public string? Time { get; init; }

    /// <summary>Seconds per unit of the time column; null to go by what the file shows.</summary>
    public double? TimeUnit { get; init; }

    /// <summary>The time from each row to the next, in place of a time column.</summary>
    public double? SamplePeriod { get; init; }

    /// <summary>The values of the <c>agent</c> column to keep; empty for all but the leader.</summary>
    public IReadOnlyList<string> Agents { get; init; } = [];

    /// <summary>The first time to keep, in seconds since the log's first row.</summary>
    public double From { get; init; } = double.NegativeInfinity;

    /// <summary>The last time to keep.</summary>
    public double Until { get; init; } = double.PositiveInfinity;

    /// <summary>The states, then the inputs.</summary>
    public string[] Signals => [.. States, .. Inputs];
}
