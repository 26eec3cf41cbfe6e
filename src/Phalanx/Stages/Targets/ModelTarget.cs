using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Targets;

/// <summary>
/// The target stage of a controller that has a model. A disturbance observer finds the holding input, a predictor makes up for a late
/// actuator, and an <see cref="Approach"/> shapes the way to the slot.
/// </summary>
internal sealed class ModelTarget : Target
{
    private readonly DisturbanceObserver _observer;
    private readonly LatencyPredictor _predictor;
    private readonly Approach _approach;
    private readonly bool _compensates;
    private readonly bool _predicts;

    public ModelTarget(AgentSetup setup, ControllerOptions options, Design design, SavedController? saved)
        : base(setup, options.Compensates ? saved?.HoldingInput : saved?.FixedHoldingInput)
    {
        _compensates = options.Compensates;
        _predicts = options.Kind == ControllerKind.Irl;
        _observer = new(setup, Reference.Holding, saved?.HoldingInput);
        _predictor = new(setup.States, setup.Inputs);
        bool isValueGiven = saved?.Model is null && Dense.MaxAbs(design.Policy.Weights) > 0 && Dense.MaxAbs(design.Policy.Gain) == 0;
        bool spares = options is { Compensates: true, Defense.CancelsAll: false, Law: null };
        Approach free = spares ? new HelpfulDrift(setup, isValueGiven) : new Approach();
        _approach = options is { Kind: ControllerKind.Irl, Deadline: { } deadline }
            ? new DeadlinePlan(deadline, setup.SettlingRadius, design.Game, afterwards: free)
            : free;
    }

    public override Reference Solve(TeamError team, Belief belief, Health health, Design design)
    {
        _observer.Update(team, belief, design);
        if (_compensates)
        {
            Dense.Copy(Reference.Holding.Input, Reference.Holding.Trim.HoldingInput);
        }

        base.Solve(team, belief, health, design);
        Reference.Error.Set(_approach.ErrorIn(team));
        if (_predicts)
        {
            _predictor.Predict(Reference, belief, design.Local);
        }

        _approach.Shape(Reference, team, belief, health, design);
        return Reference;
    }

    public override ControllerReport Complete(ControllerReport report) => _approach.Complete(report);
}
