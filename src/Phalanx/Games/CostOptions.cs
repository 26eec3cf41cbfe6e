using Phalanx.Numerics;

namespace Phalanx.Games;

/// <summary>A penalty on the coordination error: 0 at χ = 0 and never negative. It may be called from several threads.</summary>
public delegate double StatePenalty(ReadOnlySpan<double> chi);

/// <summary>
/// The cost of each follower's game: ∫ Q(χ) + 𝒰(u) + Σⱼ 𝒰ᵢⱼ(uⱼ) - γ² Σ ϖᵀTϖ dt, with Q(χ) = χᵀQχ + κ₁‖χ‖^2α + κ₂‖χ‖^2β.
/// </summary>
public sealed record CostOptions
{
    /// <summary>The weight Q of the quadratic term.</summary>
    public Weight Q { get; init; } = 1;

    /// <summary>κ₁, the factor of the low power.</summary>
    public double Kappa1 { get; init; }

    /// <summary>κ₂, the factor of the high power.</summary>
    public double Kappa2 { get; init; }

    /// <summary>α, between 0 and 1.</summary>
    public double Alpha { get; init; } = 0.65;

    /// <summary>β, above 1.</summary>
    public double Beta { get; init; } = 1.35;

    /// <summary>A penalty that takes the place of all of Q(χ).</summary>
    public StatePenalty? StateCost { get; init; }

    /// <summary>The diagonal input weight R.</summary>
    public Weight R { get; init; } = 1;

    /// <summary>The diagonal weight Rᵢⱼ of the neighbours' inputs; null for the same as R.</summary>
    public Weight? NeighborR { get; init; }

    /// <summary>The attenuation level γ; infinity for no adversary.</summary>
    public double Gamma { get; init; } = double.PositiveInfinity;

    /// <summary>The weight T of the adversary's channels: the disturbances, then the inputs.</summary>
    public Weight T { get; init; } = 1;

    /// <summary>Whether the adversary also acts through the input matrix g.</summary>
    public bool AttackChannel { get; init; } = true;
}
