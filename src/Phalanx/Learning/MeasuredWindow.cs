namespace Phalanx.Learning;

/// <summary>
/// A stretch of measured motion, stored so that it can be priced under any policy: what does not depend on the policy is
/// integrated step by step, and the rest is sampled at Simpson's nodes. It is a view of numbers that are kept elsewhere.
/// </summary>
internal readonly ref struct MeasuredWindow(MeasuredWindow.Shape shape, Span<double> numbers)
{
    private readonly Span<double> _numbers = numbers;

    /// <summary>∫Q(χ) dt.</summary>
    public ref double StateCost => ref _numbers[0];

    /// <summary>∫(𝒰(u) + Σⱼ𝒰ᵢⱼ(uⱼ)) dt, of the inputs that were applied.</summary>
    public ref double InputCost => ref _numbers[1];

    public ref double Duration => ref _numbers[2];

    /// <summary>∫(χ̇ less the known inputs) dt.</summary>
    public Span<double> Drift => _numbers.Slice(3, shape.States);

    /// <summary>The drift's share of Δφ: ∫∇φ·(χ̇ less the known inputs) dt.</summary>
    public Span<double> DriftShare => _numbers.Slice(3 + shape.States, shape.Weights);

    /// <summary>Δφ over the window's size, under the policy of its time. That is what it is kept or dropped by.</summary>
    public Span<double> Regressor => _numbers.Slice(3 + shape.States + shape.Weights, shape.Weights);

    public int Nodes => shape.Nodes;

    public Span<double> Chi(int node) => Node(node)[..shape.States];

    public Span<double> G(int node) => Node(node).Slice(shape.States, shape.States * shape.Inputs);

    public Span<double> Exposure(int node) => Node(node)[(shape.States * (1 + shape.Inputs))..];

    /// <summary>The time that a node stands for in Simpson's rule.</summary>
    public double Share(int node) => Duration / (3 * (Nodes - 1)) * (node == 0 || node == Nodes - 1 ? 1 : node % 2 == 1 ? 4 : 2);

    private Span<double> Node(int node) => _numbers.Slice(shape.FirstNode + (node * shape.NodeSize), shape.NodeSize);

    public sealed record Shape(int States, int Inputs, int Weights, int Nodes)
    {
        public int FirstNode { get; } = 3 + States + (2 * Weights);

        public int NodeSize { get; } = States * (1 + Inputs + States);

        public int Size => FirstNode + (Nodes * NodeSize);
    }
}
