namespace Phalanx.Control;

/// <summary>What a controller does about attacks and silent neighbours.</summary>
public sealed record DefenseOptions
{
    /// <summary>Whether to cancel what the model leaves unexplained; null for on with <c>Irl</c> and off otherwise.</summary>
    public bool? Compensate { get; init; }

    /// <summary>Whether to raise an alarm on an attack; null for on with <c>Irl</c> and off otherwise.</summary>
    public bool? Detect { get; init; }

    /// <summary>How long a silent neighbour is extrapolated before it is left out; null for 25 control periods.</summary>
    public double? Timeout { get; init; }
}
