using Phalanx.Safety;

namespace Phalanx.Simulation;

/// <summary>What a controller in another process last said about itself.</summary>
internal sealed class RemoteReadout(int inputs)
{
    public double[] Weights { get; set; } = [];

    public double[] AttackEstimate { get; set; } = new double[inputs];

    public bool IsAlarmed { get; set; }

    public SafetyState SafetyState { get; set; }

    public string? Fault { get; set; }
}
