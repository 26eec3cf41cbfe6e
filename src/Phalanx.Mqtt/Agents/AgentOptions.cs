using Phalanx.Numerics;

namespace Phalanx.Mqtt.Agents;

/// <summary>What <c>phalanx agent</c> is told beside its scenario. Times are in seconds.</summary>
internal sealed record AgentOptions(int Id)
{
    public const int UsualExpirySteps = 5;

    /// <summary>How long to wait for the neighbours' messages of a step; null for half a period.</summary>
    public double? Wait { get; init; }

    /// <summary>How long a command stays valid, in the scenario's time; null for <see cref="UsualExpirySteps"/> periods.</summary>
    public double? Expiry { get; init; }

    /// <summary>How long to go without a measurement before giving up; null for ever.</summary>
    public double? Timeout { get; init; }

    /// <summary>The checkpoint file; null for one under results/.</summary>
    public string? Checkpoint { get; init; }

    public bool NoCheckpoint { get; init; }

    /// <summary>The error past which the agent stops commanding: one bound for all states, one for each, or none.</summary>
    public double[] Fence { get; init; } = [];

    public long ExpirySteps(double period) => Expiry is { } time ? Math.Max(1, Clock.FirstStepFrom(time, period)) : UsualExpirySteps;
}
