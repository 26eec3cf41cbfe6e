using Phalanx.Games;

namespace Phalanx.Offline;

/// <summary>What to learn from a recording. A setting that is null is derived from the data.</summary>
internal sealed record OfflineOptions(Lifting Lifting, InputRange[] InputRange)
{
    /// <summary>The state to hold; null for the origin or, if that does not suit, the middle of the log.</summary>
    public double[]? OperatingPoint { get; init; }

    public CostOptions? Cost { get; init; }

    /// <summary>Whether a result's controller holds its own model. By default that is not tried.</summary>
    public Func<OfflineResult, bool> Holds { get; init; } = _ => true;

    /// <summary>Whether R may be lowered until the gain also holds the weakly pinned modes of a team.</summary>
    public bool MayLowerR { get; init; }

    /// <summary>The length of an integral window.</summary>
    public double? Window { get; init; }

    public InputHold? Hold { get; init; }

    /// <summary>The period at which the controller will run; null for the recording's.</summary>
    public double? ControlPeriod { get; init; }

    /// <summary>Ends the fit with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken Stop { get; init; }
}
