using System.Runtime.CompilerServices;

namespace Phalanx.Control;

/// <summary>A quad of a reported state, and its mean rate over the step that ended there.</summary>
internal readonly record struct Motion(Quad State, Quad Rate)
{
    /// <summary>What a message says of its sender.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Motion OfSender(AgentMessage message, int q) => new(message.StateAt(q), message.DriftAt(q) + message.InputAt(q));

    /// <summary>What a message says of the leader.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Motion NewsIn(AgentMessage message, int q) => new(message.LeaderStateAt(q), message.LeaderRateAt(q));
}
