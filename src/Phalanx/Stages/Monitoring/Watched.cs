using Phalanx.Numerics;

namespace Phalanx.Stages.Monitoring;

/// <summary>The signals that the attack detector watches at one step.</summary>
internal readonly struct Watched(int states, int inputs)
{
    public Vec State { get; } = new(states);

    /// <summary>The next two, side by side so that one filter serves both.</summary>
    public Vec Inputs { get; } = new(2 * inputs);

    public Span<double> Unexplained => Inputs.Span[..inputs];

    public Span<double> Command => Inputs.Span[inputs..];
}
