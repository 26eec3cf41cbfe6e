using Phalanx.Critics;
using Phalanx.Identification;

namespace Phalanx.Control;

/// <summary>One follower's policy, u = -Ū tanh(Ū⁻¹(Kχ + ½R⁻¹Gᵀ∇φᵀW)), and the model that its compensation uses.</summary>
public sealed record SavedController
{
    /// <summary>The law that produced it.</summary>
    public required ControllerKind Kind { get; init; }

    /// <summary>The basis φ.</summary>
    public required CriticOptions Critic { get; init; }

    /// <summary>W; empty for a law without a critic.</summary>
    public required double[] Weights { get; init; }

    /// <summary>K, one row per input: a given gain, or what learning has left of it.</summary>
    public required double[][] Gain { get; init; }

    /// <summary>The diagonal of the R under which W was learned.</summary>
    public required double[] R { get; init; }

    /// <summary>The identified model, if there is one.</summary>
    public IdentifiedModel? Model { get; init; }
}
