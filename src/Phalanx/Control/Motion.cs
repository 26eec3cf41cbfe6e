namespace Phalanx.Control;

/// <summary>A reported state, and its mean rate over the step that ended there.</summary>
internal readonly ref struct Motion(ReadOnlySpan<double> state, ReadOnlySpan<double> rate)
{
    public ReadOnlySpan<double> State { get; } = state;

    public ReadOnlySpan<double> Rate { get; } = rate;

    /// <summary>What a message says of its sender, given room for the rate.</summary>
    public static Motion OfSender(AgentMessage message, Span<double> rate)
    {
        ReadOnlySpan<double> drift = message.Drift, input = message.Input;
        for (int j = 0; j < rate.Length; j++)
        {
            rate[j] = drift[j] + input[j];
        }

        return new(message.State, rate);
    }

    /// <summary>What a message says of the leader.</summary>
    public static Motion NewsIn(AgentMessage message) => new(message.LeaderState, message.LeaderRate);
}
