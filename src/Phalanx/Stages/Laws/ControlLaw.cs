using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Laws;

/// <summary>
/// Chooses the feedback, against which the command moves from its centre. As it stands, this class plays the design's policy:
/// Kχ + ½R⁻¹Gᵀ∇V.
/// </summary>
internal class ControlLaw(int inputs)
{
    /// <summary>Why the law cannot go on, if it cannot.</summary>
    public string? Fault { get; protected set; }

    /// <summary>The exception behind the fault, if a user's law threw one.</summary>
    public Exception? Thrown { get; protected set; }

    protected Vec Feedback { get; } = new(inputs);

    public static ControlLaw For(AgentSetup setup, ControllerOptions options, Design design) =>
        options.Law is { } factory ? new CustomLaw(setup, factory)
        : options.Kind == ControllerKind.FixedTime ? new FixedTimeLaw(design, options.Cost)
        : new ControlLaw(setup.Inputs);

    public virtual Vec Act(in Reference reference, TeamError team, Belief belief, Design design)
    {
        design.Game.Feedback(design.Policy, reference.Error, belief.G, Feedback);
        if (design.Confidence == Confidence.None)
        {
            Feedback.Clear();
        }
        else if (design.Confidence == Confidence.Tentative)
        {
            Restrain(reference.Holding, team, belief, design.Game);
        }

        return Feedback;
    }

    /// <summary>The policy that it plays, to be saved and reported.</summary>
    public virtual Policy PolicyOn(Design design) => design.Policy;

    /// <summary>Adds what the stage has to say.</summary>
    public virtual ControllerReport Complete(ControllerReport report) => report;

    /// <summary>
    /// A rough model can ask for a wild gain, and the motion that follows spoils the data that would mend it. So the feedback may cost
    /// what the error does, or be twice the drift, which is what the cheapest hold on an unstable mode takes.
    /// </summary>
    private void Restrain(Holding holding, TeamError team, Belief belief, LocalGame game)
    {
        Span<double> drift = stackalloc double[Feedback.Length];
        holding.Projection.Apply(belief.Residual.ModelDrift, drift);
        double cost = Math.Max(game.StateCost.At(team.Chi), 0);
        for (int l = 0; l < Feedback.Length; l++)
        {
            double most = Math.Max(Math.Sqrt(cost / game.R[l]), 2 * Math.Abs(drift[l]));
            Feedback[l] = Math.Min(Math.Max(Feedback[l], -most), most);
        }
    }
}
