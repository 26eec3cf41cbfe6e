namespace Phalanx.Control;

/// <summary>What a control law is shown in one period. It is valid during that call alone.</summary>
public readonly ref struct LawView
{
    /// <summary>The time of the measurement.</summary>
    public double Time { get; init; }

    /// <summary>The state as measured. Angles are not wrapped, and a state without a sensor is estimated.</summary>
    public ReadOnlySpan<double> State { get; init; }

    /// <summary>The coordination error χ, as the follower forms it from what it heard. A detour of the safety stage shifts it.</summary>
    public ReadOnlySpan<double> Chi { get; init; }

    /// <summary>g, as the controller is told it, row by row.</summary>
    public ReadOnlySpan<double> InputMatrix { get; init; }

    /// <summary>The agents that the follower hears, in the order of <see cref="AgentSetup.Neighbors"/>.</summary>
    public ReadOnlySpan<NeighborView> Neighbors { get; init; }

    /// <summary>What the limits and the safety stage made of the law's last command; zero at first.</summary>
    public ReadOnlySpan<double> LastCommand { get; init; }

    /// <summary>The state when the follower last sent a message. Without a trigger, that is now.</summary>
    public ReadOnlySpan<double> Sent { get; init; }

    /// <summary>When that was.</summary>
    public double SentTime { get; init; }
}
