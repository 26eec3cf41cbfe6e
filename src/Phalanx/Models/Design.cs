using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Models;

/// <summary>
/// All that a follower has learned or been given: the model with its uncertainty, the scales, the policy and the phase. Every stage may
/// read it. Only the supervisor writes it: between steps, and once within the first, which brings the scales.
/// </summary>
internal sealed class Design
{
    /// <summary>The share of the whole cost that a state without any is given: enough to tell it from round-off.</summary>
    private const double TokenShare = 1e-8;

    private readonly Func<PlantModel> _newModel;
    private readonly double[] _unitGain;

    /// <summary>The design before any data: a saved one, or else the prior and a policy to start from.</summary>
    /// <exception cref="SettingException">The saved model has the wrong sizes.</exception>
    public Design(AgentSetup setup, LocalGame game, Policy policy, ModelUse use, SavedController? saved = null)
    {
        Features features = new(setup.States, ModelDescription.Angles(saved?.Model, setup.States, setup.Angles));
        _newModel = () => saved?.Model is { } model
            ? ModelDescription.Load(model, features, setup.Inputs)
            : new(features, setup.Inputs, use == ModelUse.None ? null : setup.NominalDrift, isSparing: setup.Depot is not null);
        _unitGain = [.. Enumerable.Repeat(1.0, setup.Inputs)];
        Game = game;
        Policy = policy;
        Use = use;
        Model = _newModel();
        Region = new(setup.States);
        Local = new(Model, setup.Coupling, setup.Period);
        RateScale = new(setup.States, 1);
        LastError = new(setup.States);
        IsInputKnown = new bool[setup.Inputs];
        ExploringShares = new double[setup.Inputs];
        if (saved?.Model is { } described)
        {
            ModelDescription.Restore(described, Local, Region, saved.HoldingInput, saved.LeftOut);
        }

        Rescale();
    }

    /// <summary>The costs and the critic's basis, about the input that holds the slot.</summary>
    public LocalGame Game { get; }

    public Policy Policy { get; }

    public ModelUse Use { get; }

    public PlantModel Model { get; }

    /// <summary>The model about the operating point that the policy was made for.</summary>
    public LocalModel Local { get; }

    public OperatingRegion Region { get; }

    /// <summary>The length against which each state's rate is measured, where an input must come nearest a rate.</summary>
    public Vec RateScale { get; }

    /// <summary>The gains of a Kalman filter that is not to adapt, as in exported C; otherwise null.</summary>
    public KalmanGains? FixedGains { get; init; }

    /// <summary>The gates before that filter; null if it believes every finite reading.</summary>
    public FixedGates? FixedGates { get; init; }

    /// <summary>χ at the last step.</summary>
    public Vec LastError { get; }

    public Phase Phase { get; set; } = Phase.Fixed;

    public bool IsProbing { get; set; }

    /// <summary>After that first probe: for each input, the share of the error's cost that more data are worth.</summary>
    public double[] ExploringShares { get; }

    /// <summary>The slowest time constant of the loop, in steps, once it is known.</summary>
    public double TimeConstant { get; set; }

    /// <summary>How far the policy may be trusted.</summary>
    public Confidence Confidence { get; set; } = Confidence.Full;

    /// <summary>Whether the last Riccati policy was stable on every model tried that the data cannot rule out.</summary>
    public bool IsRobust { get; set; }

    /// <summary>Whether the policy was learned from measured windows alone, which have shown the model to be off.</summary>
    public bool RestsOnMeasurements { get; set; }

    /// <summary>For each input, whether it has shown its effect.</summary>
    public bool[] IsInputKnown { get; }

    /// <summary>Whether every input has shown its effect, and some input has one. True if no model is being fitted.</summary>
    public bool HasResponded { get; set; } = true;

    /// <summary>What the critic last learned from; null if it does not learn.</summary>
    public ICriticRecord? Critic { get; set; }

    /// <summary>Whether the model rests on any data.</summary>
    public bool HasModel => Model.Version > 0 || Model.Saved is not null;

    /// <summary>How many times stronger than g says the follower takes each input to be.</summary>
    public ReadOnlySpan<double> InputGain => Use >= ModelUse.Drift ? Model.InputGain : _unitGain;

    /// <summary>A model that knows the prior alone.</summary>
    public PlantModel NewModel() => _newModel();

    public IdentifiedModel? Describe() => HasModel ? ModelDescription.Of(Local, Region.Extent) : null;

    /// <summary>Weighs each state's rate as the cost does over the region, or by a token weight if the cost ignores it.</summary>
    public void Rescale()
    {
        double token = (TokenShare * Game.StateCost.Level(Region.Extent)) + 1e-200;
        for (int j = 0; j < RateScale.Length; j++)
        {
            RateScale[j] = Region.Extent[j] * Math.Sqrt(token / (Game.StateCost.OnAxis(Region.Extent, j) + token));
        }
    }
}
