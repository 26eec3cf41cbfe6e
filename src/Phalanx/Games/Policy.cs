using Phalanx.Critics;
using Phalanx.Numerics;

namespace Phalanx.Games;

/// <summary>
/// u = -Ū tanh(Ū⁻¹(Kχ + ½R⁻¹Gᵀ∇φᵀW)). The paper's policy has K = 0. A starting gain need not come from any value function,
/// so it is carried beside the weights until learning has replaced it.
/// </summary>
internal sealed class Policy(int states, int inputs, int weights)
{
    /// <summary>W.</summary>
    public double[] Weights { get; } = new double[weights];

    /// <summary>K, one row per input.</summary>
    public double[] Gain { get; } = new double[inputs * states];

    /// <summary>The terms that the critic has grown; null in a policy that has no room for any.</summary>
    public HigherTerms? Higher { get; init; }

    public void Clear()
    {
        Higher?.SetDegree(2);
        Array.Clear(Weights);
        Array.Clear(Gain);
    }

    public void CopyFrom(Policy other)
    {
        other.Weights.CopyTo(Weights, 0);
        other.Gain.CopyTo(Gain, 0);
        Higher?.CopyFrom(other.Higher);
    }

    public void SetBetween(Policy from, Policy to, double share)
    {
        if (share == 1)
        {
            CopyFrom(to);
            return;
        }

        Dense.Blend(Weights, from.Weights, to.Weights, share);
        Dense.Blend(Gain, from.Gain, to.Gain, share);
    }
}
