using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;
using Phalanx.Stages.Estimation;
using Phalanx.Stages.Targets;

namespace Phalanx.Control;

/// <summary>One follower's model of itself, and what is worked out from it at each step and at each operating point.</summary>
internal sealed class Knowledge
{
    private readonly Func<PlantModel> _newModel;
    private readonly StateCost _cost;
    private readonly Depot? _depot;
    private readonly LeftOutStates _leftOut;

    public Knowledge(AgentSetup setup, LocalGame game, OwnMotion own, TeamError team, SavedController? saved, bool checksSensors)
    {
        Features features = new(setup.States, ModelDescription.Angles(saved?.Model, setup.States, setup.Angles));
        _newModel = () => saved?.Model is { } model
            ? ModelDescription.Load(model, features, setup.Inputs)
            : new(features, setup.Inputs, setup.NominalDrift, isSparing: setup.Depot is not null);
        _cost = game.StateCost;
        _depot = setup.Depot;
        Own = own;
        Team = team;
        Plant = _newModel();
        Region = new(setup.States);
        Perception = new(setup, own, Region, Plant, _newModel, checksSensors ? new(setup, own, team, Region, Plant) : null);
        Local = new(Plant, setup.Coupling, setup.Period);
        _leftOut = new(game);
        Trim = new(setup.States, setup.Inputs) { IsLeftOut = _leftOut.Marks };
        saved?.HoldingInput?.CopyTo(Trim.HoldingInput, 0);
        foreach (int state in saved?.LeftOut ?? [])
        {
            _leftOut.Marks[state] = true;
        }

        DisturbanceObserver = new(game, own, team, Perception.Estimator, Plant, Trim);
        if (saved?.Model is { } described)
        {
            ModelDescription.Restore(described, Local, Region, Trim);
        }

        DisturbanceObserver.Weigh(Region.Extent);
    }

    public OwnMotion Own { get; }

    public TeamError Team { get; }

    public PlantModel Plant { get; }

    public Perception Perception { get; }

    public Residual Residual => Perception.Residual;

    public OperatingRegion Region { get; }

    public Trim Trim { get; }

    public DisturbanceObserver DisturbanceObserver { get; }

    public LocalModel Local { get; }

    /// <summary>Whether the model rests on any data.</summary>
    public bool HasModel => Plant.Version > 0 || Plant.Saved is not null;

    public Identifier NewIdentifier() => new(Own, Team, Region, _cost, Plant, _newModel, Perception.Reconstructs, _depot);

    /// <summary>Brings the design model to the present fit and operating point.</summary>
    public void Linearize()
    {
        _leftOut.Update(Plant, Trim, Region.Extent);
        Plant.InputMatrixAt(Trim.Slot, Own.State, Own.InputMatrix, Trim.InputMatrix);
        Local.MoveTo(Trim, Region, Team.Exposure);
        DisturbanceObserver.Weigh(Region.Extent);
    }

    public IdentifiedModel? Describe() => HasModel ? ModelDescription.Of(Local, Region.Extent) : null;
}
