using Phalanx.Control;

namespace Phalanx.Stages.Network;

/// <summary>A reported state, and its mean rate over the step that ended there.</summary>
internal readonly ref struct Motion
{
    private readonly ReadOnlySpan<double> _drift;
    private readonly ReadOnlySpan<double> _input;

    private Motion(ReadOnlySpan<double> state, ReadOnlySpan<double> drift, ReadOnlySpan<double> input)
    {
        State = state;
        _drift = drift;
        _input = input;
    }

    public ReadOnlySpan<double> State { get; }

    /// <summary>What a message says of its sender.</summary>
    public static Motion OfSender(AgentMessage message) => new(message.State, message.Drift, message.Input);

    /// <summary>What a message says of the leader.</summary>
    public static Motion OfLeader(AgentMessage message) => new(message.LeaderState, message.LeaderRate, []);

    /// <summary>What the follower itself holds of the leader.</summary>
    public static Motion OfLeader(Forwarded own) => new(own.LeaderState, own.LeaderRate, []);

    public double Rate(int j) => _input.IsEmpty ? _drift[j] : _drift[j] + _input[j];

    /// <summary>Whether an input is said to have acted on a state.</summary>
    public bool IsDriven(int j) => !_input.IsEmpty && _input[j] != 0;
}
