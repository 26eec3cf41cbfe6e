namespace Phalanx.Control;

/// <summary>Turns the leader's states into the messages that pinned followers hear.</summary>
/// <param name="states">The number of states.</param>
/// <param name="inputs">The followers' number of inputs.</param>
/// <param name="period">The control period.</param>
public sealed class LeaderBeacon(int states, int inputs, double period)
{
    private readonly AgentMessage _message = new(states, inputs);

    /// <summary>The leader's message for a period; the same object is filled in anew on each call.</summary>
    public AgentMessage Announce(long step, ReadOnlySpan<double> state)
    {
        _message.HasRates = _message.Step >= 0 && step == _message.Step + 1;
        for (int j = 0; j < states; j++)
        {
            _message.Drift[j] = _message.HasRates ? (state[j] - _message.State[j]) / period : 0;
            _message.State[j] = state[j];
        }

        _message.Step = _message.LeaderStep = step;
        return _message;
    }
}
