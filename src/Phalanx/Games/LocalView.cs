namespace Phalanx.Games;

/// <summary>
/// All that one controller knows at one step, from its own measurements and its neighbours' messages. Rates are means over
/// the step that has just ended, and belong to that step's midpoint.
/// </summary>
internal sealed class LocalView(int states, int inputs, double coupling)
{
    /// <summary>κ, the sum of the agent's link weights.</summary>
    public double Coupling { get; } = coupling;

    public double[] State { get; } = new double[states];

    public double[] MidState { get; } = new double[states];

    /// <summary>The measured ẋ.</summary>
    public double[] StateRate { get; } = new double[states];

    /// <summary>The measured ẋ less the agent's own gu.</summary>
    public double[] StateDrift { get; } = new double[states];

    /// <summary>The command that was held through the last step.</summary>
    public double[] LastCommand { get; } = new double[inputs];

    public double[] Chi { get; } = new double[states];

    public double[] MidChi { get; } = new double[states];

    /// <summary>The measured χ̇ less the known inputs, the agent's and its neighbours'.</summary>
    public double[] ChiDrift { get; } = new double[states];

    /// <summary>G = κg.</summary>
    public double[] G { get; } = new double[states * inputs];

    /// <summary>The exposure S to the agent's and its neighbours' adversaries.</summary>
    public double[] Exposure { get; } = new double[states * states];

    /// <summary>Σⱼ aᵢⱼ gⱼcⱼ, the neighbours' last corrections.</summary>
    public double[] NeighborCorrection { get; } = new double[states];

    /// <summary>𝒰(u) + Σⱼ 𝒰ᵢⱼ(uⱼ) through the last step.</summary>
    public double InputCost { get; set; }

    /// <summary>Whether the state was measured at both ends of the last step.</summary>
    public bool HasStateRate { get; set; }

    /// <summary>Whether some neighbour was heard recently enough to give <see cref="ChiDrift"/>.</summary>
    public bool HasChiRate { get; set; }

    /// <summary>Whether every neighbour was heard on time at both ends of the last step.</summary>
    public bool IsComplete { get; set; }

    /// <summary>An estimate of the smallest eigenvalue of D⁻¹H, by which the network scales the gain in its weakest mode.</summary>
    public double WeakestMode { get; set; } = 1;

    /// <summary>Whether an attack alarm is on, so that nothing may enter a replay stack.</summary>
    public bool IsAlarmed { get; set; }

    /// <summary>Whether the models may learn from this step.</summary>
    public bool IsTrusted { get; set; } = true;

    /// <summary>Whether news of the leader still arrives, directly or through neighbours.</summary>
    public bool IsRooted { get; set; }
}
