using Phalanx.Numerics;

namespace Phalanx.Signals;

/// <summary>The part of a follower's measured rate that neither its input nor its model explains.</summary>
internal sealed class Residual(int states)
{
    /// <summary>f̂ at the measured middle of the last step.</summary>
    public Vec ModelDrift { get; } = new(states);

    /// <summary>ẋ - gu - f̂.</summary>
    public Vec Value { get; } = new(states);

    /// <summary>The change of <see cref="Value"/> since the last step that had one. Both ends are under one model.</summary>
    public Vec Change { get; } = new(states);

    /// <summary>The same of <see cref="ModelDrift"/>.</summary>
    public Vec DriftChange { get; } = new(states);
}
