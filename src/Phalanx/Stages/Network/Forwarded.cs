using Phalanx.Control;

namespace Phalanx.Stages.Network;

/// <summary>What a follower passes on of all that it has heard. Each part is described in <see cref="AgentMessage"/>.</summary>
internal sealed class Forwarded(int states)
{
    /// <summary>The step of the leader sample; -1 if there is none.</summary>
    public long SampleStep { get; set; } = -1;

    public bool IsConfirmed { get; set; }

    public double[] LeaderState { get; } = new double[states];

    public double[] LeaderRate { get; } = new double[states];

    public long LeaderStep { get; set; } = -1;

    public double[] Depth { get; } = new double[AgentMessage.Depths];
}
