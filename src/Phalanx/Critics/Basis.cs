using Phalanx.Numerics;

namespace Phalanx.Critics;

/// <summary>The functions φ(χ) of a critic V = Wᵀφ. An instance holds scratch space, so it serves one thread.</summary>
internal abstract class Basis(int states, int size)
{
    public int States { get; } = states;

    public int Size { get; } = size;

    /// <summary>φ(χ), valid until the next call.</summary>
    public abstract ReadOnlySpan<double> Values(ReadOnlySpan<double> chi);

    /// <summary>∇V = ∇φᵀW.</summary>
    public abstract void Gradient(ReadOnlySpan<double> chi, ReadOnlySpan<double> weights, Span<double> gradient);

    /// <summary>sum += factor·∇φ·velocity.</summary>
    public abstract void AddRate(ReadOnlySpan<double> chi, ReadOnlySpan<double> velocity, double factor, Span<double> sum);

    /// <summary>The Hessian of V at χ = 0.</summary>
    public abstract void Curvature(ReadOnlySpan<double> weights, Span<double> hessian);

    /// <summary>A label for each weight.</summary>
    public abstract IEnumerable<string> Names(IReadOnlyList<string> stateNames);

    /// <summary>The weights for which V = χᵀPχ; false if the basis has none.</summary>
    public virtual bool TryRepresentQuadratic(ReadOnlySpan<double> p, Span<double> weights) => false;

    public double Value(ReadOnlySpan<double> chi, ReadOnlySpan<double> weights) => Dense.Dot(weights, Values(chi));
}
