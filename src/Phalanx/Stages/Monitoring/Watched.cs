using Phalanx.Numerics;

namespace Phalanx.Stages.Monitoring;

/// <summary>The signals that the attack detector watches at one step.</summary>
internal readonly struct Watched(int states, int inputs)
{
    public Vec State { get; } = new(states);

    /// <summary>The next three, side by side so that one filter serves both.</summary>
    public Vec Inputs { get; } = new(3 * inputs);

    public Span<double> Unexplained => Inputs.Span[..inputs];

    public Span<double> Command => Inputs.Span.Slice(inputs, inputs);

    /// <summary>The model's own drift, in input units.</summary>
    public Span<double> Modelled => Inputs.Span[(2 * inputs)..];
}
