using Phalanx.Control;
using Phalanx.Numerics;

namespace Phalanx.Signals;

/// <summary>The network's result: the coordination error, and all else that a follower works out from its neighbours' messages.</summary>
internal sealed class TeamError(int states, double coupling)
{
    /// <summary>κ, the sum of the agent's link weights.</summary>
    public double Coupling { get; } = coupling;

    /// <summary>False if the follower has no usable measurement, or χ is not finite. The rest then means nothing.</summary>
    public bool IsValid { get; set; }

    public Vec Chi { get; } = new(states);

    /// <summary>κ times the error from the leader as the relay gives it, which no neighbour's motion changes; without a relay, χ.</summary>
    public Vec FromSlot { get; } = new(states);

    /// <summary>χ in the middle of the last step.</summary>
    public Vec MidChi { get; } = new(states);

    /// <summary>The measured χ̇ less the known inputs, the agent's and its neighbours'.</summary>
    public Vec ChiDrift { get; } = new(states);

    /// <summary>
    /// What the holding input is found from: κ times the agent's drift less the leader's rate, or without that <see cref="ChiDrift"/>.
    /// </summary>
    public Vec GuideDrift { get; } = new(states);

    /// <summary>
    /// The χ that <see cref="GuideDrift"/> belongs to: each agent's state is taken at the time of its rate, however late.
    /// </summary>
    public Vec ChiAtRates { get; } = new(states);

    /// <summary>The exposure S to the agent's and its neighbours' adversaries.</summary>
    public Vec Exposure { get; } = new(states * states);

    /// <summary>Σⱼ aᵢⱼ gⱼcⱼ, the neighbours' last holding inputs.</summary>
    public Vec NeighborCorrection { get; } = new(states);

    /// <summary>𝒰(u) + Σⱼ 𝒰ᵢⱼ(uⱼ) through the last step.</summary>
    public double InputCost { get; set; }

    /// <summary>Whether some neighbour was heard recently enough to give <see cref="ChiDrift"/>.</summary>
    public bool HasRate { get; set; }

    /// <summary>Whether every neighbour was heard on time, and every sensor read, at both ends of the last step.</summary>
    public bool IsComplete { get; set; }

    /// <summary>
    /// Whether the follower hears only a leader at rest, so that the drift of χ is its own and owes nothing to the model.
    /// </summary>
    public bool IsRegulating { get; set; }

    /// <summary>An estimate of the smallest eigenvalue of D⁻¹H, by which the network scales the gain in its weakest mode.</summary>
    public double WeakestMode { get; set; } = 1;

    /// <summary>Each link on its own, if the law asks for that.</summary>
    public NeighborView[] Neighbors { get; init; } = [];

    /// <summary>The follower's own state when it last sent, if a law or a trigger may ask for that.</summary>
    public double[] Sent { get; init; } = [];

    public double SentTime { get; set; }

    /// <summary>Whether the leader is still heard of, directly or through neighbours.</summary>
    public bool HearsOfLeader { get; set; }

    /// <summary>What a user's law or trigger is shown. The last command is written into the room that is given.</summary>
    public LawView View(Belief belief, Span<double> lastCommand)
    {
        // The holding input was added to the law's last command, and so is taken off again.
        Dense.Copy(lastCommand, belief.LastCommand.Input);
        Dense.AddScaled(lastCommand, -1, belief.LastCommand.Center);
        return new()
        {
            Time = belief.Measured.Time,
            State = belief.State,
            Chi = Chi,
            InputMatrix = belief.Measured.InputMatrix,
            Neighbors = Neighbors,
            LastCommand = lastCommand,
            Sent = Sent,
            SentTime = SentTime,
        };
    }
}
