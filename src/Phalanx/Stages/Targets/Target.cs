using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Targets;

/// <summary>
/// Finds the <see cref="Signals.Reference"/>: the input that holds the slot, and the error that the law is to act on. As it stands, this
/// class holds a fixed input and hands χ on.
/// </summary>
internal class Target
{
    public Target(AgentSetup setup, double[]? holdingInput = null)
    {
        Reference = new(new(setup.States), new double[setup.Inputs], new(setup.States, setup.Inputs));
        holdingInput?.CopyTo(Reference.Holding.Input, 0);
    }

    public Reference Reference { get; }

    public static Target For(AgentSetup setup, ControllerOptions options, Design design, SavedController? saved) =>
        design.Use == ModelUse.None ? new Target(setup, saved?.FixedHoldingInput) : new ModelTarget(setup, options, design, saved);

    public virtual Reference Solve(TeamError team, Belief belief, Health health, Design design)
    {
        Holding holding = Reference.Holding;
        Reference.Error.Set(team.Chi);
        Dense.Copy(Reference.Center, holding.Input);
        belief.Measured.G.Multiply(holding.Push, design.InputGain, holding.Input);
        return Reference;
    }

    /// <summary>Adds what the stage has to say.</summary>
    public virtual ControllerReport Complete(ControllerReport report) => report;
}
