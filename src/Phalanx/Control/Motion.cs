namespace Phalanx.Control;

/// <summary>A reported state, and its mean rate over the step that ended there.</summary>
internal readonly ref struct Motion(ReadOnlySpan<double> state, ReadOnlySpan<double> rate)
{
    public ReadOnlySpan<double> State { get; } = state;

    public ReadOnlySpan<double> Rate { get; } = rate;

    /// <summary>What a message says of the leader.</summary>
    public static Motion NewsIn(AgentMessage message) => new(message.LeaderState, message.LeaderRate);
}
