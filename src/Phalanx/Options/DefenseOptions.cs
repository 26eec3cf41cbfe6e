using Phalanx.Learning;
using Phalanx.Stages.Targets;

namespace Phalanx.Control;

/// <summary>What a controller does about attacks and silent neighbours.</summary>
public sealed record DefenseOptions
{
    /// <summary>How long the model stands in for a sensor by default: as long as a last message does for a neighbour.</summary>
    internal const int DefaultCoastSteps = DefaultTimeoutSteps;

    /// <summary>With half of all messages lost, so many in a row go missing once in 30 million steps.</summary>
    private const int DefaultTimeoutSteps = 25;

    /// <summary>Whether to cancel what the model leaves unexplained; null for on with <c>Irl</c> and off otherwise.</summary>
    public bool? Compensate { get; init; }

    /// <summary>
    /// Whether to raise an alarm on an attack, and to screen messages and sensors; null for on with <c>Irl</c> and off otherwise.
    /// </summary>
    public bool? Detect { get; init; }

    /// <summary>How long a silent neighbour is extrapolated before it is left out; null for 25 control periods.</summary>
    public double? Timeout { get; init; }

    /// <summary>What a link counts as when its message is missing; null for <see cref="SilenceRule.Extrapolate"/>.</summary>
    public SilenceRule? OnSilence { get; init; }

    /// <summary>
    /// The longest time for which the command goes on while readings are missing; null for 25 control periods while some are, and none
    /// while all are.
    /// </summary>
    public double? Coast { get; init; }

    /// <summary>How many of a follower's neighbours may be lying at once; null for one.</summary>
    public int? Liars { get; init; }

    /// <summary>Whether <see cref="HelpfulDrift"/> is cancelled too, as exported C does.</summary>
    internal bool CancelsAll { get; init; }

    internal int Tolerated => Liars ?? 1;

    internal long CoastSteps(double period, bool isBlind) => LearningOptions.Steps(Coast, period) ?? (isBlind ? 0 : DefaultCoastSteps);

    internal long TimeoutSteps(double period) => LearningOptions.Steps(Timeout, period) ?? DefaultTimeoutSteps;
}
