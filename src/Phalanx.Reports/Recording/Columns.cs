namespace Phalanx.Reports.Recording;

/// <summary>Where each of a follower's signals lies in its row. A vector's property gives its first component.</summary>
internal sealed record Columns(int States, int Inputs, int Disturbances, int Weights)
{
    /// <summary>‖χᵢ‖.</summary>
    public const int Chi = 0;

    public const int Command = 1;

    public int Attack => Command + Inputs;

    /// <summary>The estimated attack; no value without an alarm.</summary>
    public int Estimate => Attack + Inputs;

    /// <summary>The columns before this one are kept for each follower however large the team.</summary>
    public int Essential => Estimate + Inputs;

    /// <summary>The state, less the leader's initial one.</summary>
    public int State => Essential;

    /// <summary>The formation error e = x - x₀ - h.</summary>
    public int Error => State + States;

    /// <summary>Whether the next two are kept.</summary>
    public bool HasBeliefs { get; init; }

    /// <summary>The controller's estimate of the state, less the leader's initial one.</summary>
    public int Belief => Error + States;

    /// <summary>That estimate less the true state.</summary>
    public int BeliefError => Belief + States;

    public int Disturbance => HasBeliefs ? BeliefError + States : Belief;

    public int Residual => Disturbance + Disturbances;

    public int Excitation => Residual + 1;

    public int WeightNorm => Excitation + 1;

    public int Weight => WeightNorm + 1;

    public int Count => Weight + Weights;
}
