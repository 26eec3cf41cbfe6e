namespace Phalanx.Control;

/// <summary>Turns the leader's states into the messages that pinned followers hear.</summary>
public sealed class LeaderBeacon
{
    private readonly AgentMessage _message;
    private readonly double _period;

    /// <summary>A beacon for followers with so many states and inputs, and this control period.</summary>
    /// <exception cref="SettingException">A size or the period is out of range.</exception>
    public LeaderBeacon(int states, int inputs, double period)
    {
        SettingException.RequirePositive(period, "time.step");
        _message = new(states, inputs);
        _period = period;
    }

    /// <summary>The leader's message for a period; the same object is filled in anew on each call.</summary>
    /// <exception cref="ArgumentException">The state has the wrong size.</exception>
    public AgentMessage Announce(long step, ReadOnlySpan<double> state)
    {
        if (state.Length != _message.State.Length)
        {
            throw new ArgumentException($"The leader's state has {state.Length} numbers; give {_message.State.Length}.", nameof(state));
        }

        _message.HasRates = _message.Step >= 0 && step == _message.Step + 1;
        for (int j = 0; j < state.Length; j++)
        {
            _message.Drift[j] = _message.HasRates ? (state[j] - _message.State[j]) / _period : 0;
            _message.State[j] = state[j];
        }

        _message.Step = _message.LeaderStep = step;
        return _message;
    }
}
