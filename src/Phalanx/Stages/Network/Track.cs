using Phalanx.Numerics;

namespace Phalanx.Stages.Network;

/// <summary>Where the leader is taken to be now.</summary>
internal abstract class Track(int states)
{
    public Vec State { get; } = new(states);

    /// <summary>The mean rate over the step that has just ended.</summary>
    public Vec Rate { get; } = new(states);
}
