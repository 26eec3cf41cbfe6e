namespace Phalanx.Mqtt.Plants;

/// <summary>What <c>phalanx plant</c> is told beside its scenario.</summary>
internal sealed record PlantOptions
{
    public const double UsualTimeout = 120;

    /// <summary>Simulated seconds per real second; null for lockstep.</summary>
    public double? Speed { get; init; }

    /// <summary>How many seconds to wait for the agents at the start, and at each step in lockstep.</summary>
    public double Timeout { get; init; } = UsualTimeout;
}
