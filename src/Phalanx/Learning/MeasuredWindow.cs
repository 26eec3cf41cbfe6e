namespace Phalanx.Learning;

/// <summary>
/// A stretch of measured motion, stored so that it can be priced under any policy: what does not depend on the policy is
/// integrated step by step, and the rest is sampled at Simpson's nodes.
/// </summary>
internal sealed class MeasuredWindow(int states, int inputs, int weights, int nodes)
{
    private readonly int _nodeSize = states * (1 + inputs + states);
    private readonly double[] _nodes = new double[nodes * states * (1 + inputs + states)];

    /// <summary>The drift's share of Δφ: ∫∇φ·(χ̇ less the known inputs) dt.</summary>
    public double[] DriftShare { get; } = new double[weights];

    /// <summary>∫(χ̇ less the known inputs) dt.</summary>
    public double[] Drift { get; } = new double[states];

    /// <summary>∫Q(χ) dt.</summary>
    public double StateCost { get; set; }

    /// <summary>∫(𝒰(u) + Σⱼ𝒰ᵢⱼ(uⱼ)) dt, of the inputs that were applied.</summary>
    public double InputCost { get; set; }

    public double Duration { get; set; }

    public int Nodes => nodes;

    public Span<double> Chi(int node) => _nodes.AsSpan(node * _nodeSize, states);

    public Span<double> G(int node) => _nodes.AsSpan((node * _nodeSize) + states, states * inputs);

    public Span<double> Exposure(int node) => _nodes.AsSpan((node * _nodeSize) + (states * (1 + inputs)), states * states);

    /// <summary>The time that a node stands for in Simpson's rule.</summary>
    public double Share(int node) => Duration / (3 * (nodes - 1)) * (node == 0 || node == nodes - 1 ? 1 : node % 2 == 1 ? 4 : 2);
}
