using Phalanx.Critics;
using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Learning;
using Phalanx.Numerics;

namespace Phalanx.Control;

/// <summary>
/// One follower's controller. Once a period, call <see cref="Observe"/> and send its message to those that hear this follower;
/// then call <see cref="Step"/> with what was heard, and hold the command until the next period. Nothing it is given can reach
/// the drift, the disturbance, the attack or any agent but its neighbours. An instance serves one thread at a time.
/// </summary>
public sealed class AgentController
{
    private const int DefaultTimeoutSteps = 25;
    private readonly Odometer _odometer;
    private readonly AgentMessage _sent;
    private readonly Neighborhood _neighborhood;
    private readonly bool _fitsForDefense;
    private readonly double[] _argument;
    private readonly double[] _attackEstimate;
    private readonly double[] _weights;
    private long _step = -1;
    private bool _isMeasured;
    private long _lostMeasurements;

    /// <summary>A controller that starts afresh.</summary>
    /// <exception cref="SettingException">A setting is out of range or has the wrong size.</exception>
    public AgentController(AgentSetup setup, ControllerOptions? options = null)
        : this(setup, options ?? new(), saved: null, isFrozen: false)
    {
    }

    private AgentController(AgentSetup setup, ControllerOptions options, SavedController? saved, bool isFrozen)
    {
        setup.Validate();
        options = saved is null ? options : ControlLaws.Restore(options, saved);
        options.Learning.Validate(setup.Period);
        SettingException.RequireNonNegative(options.Defense.Timeout, "defense.timeout");
        (Setup, Options) = (setup, options);
        Basis basis = options.Critic.CreateBasis(setup.States, anchored: options.Kind != ControllerKind.Paper);
        Game = new(options.Cost, basis, [.. setup.Ranges.Select(range => range.Limit)], setup.Disturbances);
        View = new(setup.States, setup.Inputs, setup.Coupling);
        _odometer = new(setup, View, Game.Adversary);
        _sent = new(setup.States, setup.Inputs);
        _neighborhood = new(setup, View, Game, LearningOptions.Steps(options.Defense.Timeout, setup.Period) ?? DefaultTimeoutSteps);
        _argument = new double[setup.Inputs];
        Identifier NeedIdentifier() => Identifier ??= new(Game, View, setup.Period);
        if (saved?.Model is { } model)
        {
            NeedIdentifier().Load(model);
        }

        Law = ControlLaws.Create(setup, options, saved is not null, isFrozen, Game, View, NeedIdentifier);
        bool isIrl = options.Kind == ControllerKind.Irl;
        bool compensates = options.Defense.Compensate ?? isIrl, detects = options.Defense.Detect ?? isIrl;
        Defense = compensates || detects ? new(Game, View, NeedIdentifier(), compensates, detects) : null;
        _attackEstimate = Defense?.Detector?.Estimate ?? new double[setup.Inputs];
        _weights = ControlLaws.HasCritic(options.Kind) ? Law.Policy.Weights : [];
        _fitsForDefense = compensates && Law is not LearningLaw && saved?.Model is null;
    }

    /// <summary>The critic's weights in use; empty for a law without a critic.</summary>
    public ReadOnlySpan<double> Weights => _weights;

    /// <summary>Whether an attack alarm is on.</summary>
    public bool IsAlarmed => View.IsAlarmed;

    /// <summary>The estimated attack on each input; zero without an alarm.</summary>
    public ReadOnlySpan<double> AttackEstimate => _attackEstimate;

    /// <summary>Why the law cannot go on, or null. The commands stay finite and inside the limits all the same.</summary>
    public string? Fault => Law.Fault;

    /// <summary>The critic's latest residual: δ of the sliding window for <c>paper</c>, the stack's relative RMS for <c>irl</c>.</summary>
    internal double Residual => Law.Residual;

    /// <summary>λmin of the replay stack: of Ψ for <c>paper</c>, of the Gram matrix scaled to a unit diagonal for <c>irl</c>.</summary>
    internal double Excitation => Law.Excitation;

    /// <summary>The time of the last measurement.</summary>
    internal double Time => Clock.TimeOf(_step, Setup.Period);

    internal AgentSetup Setup { get; }

    internal ControllerOptions Options { get; }

    internal LocalGame Game { get; }

    internal LocalView View { get; }

    internal ControlLaw Law { get; }

    internal Defense? Defense { get; }

    internal Identifier? Identifier { get; private set; }

    /// <summary>A controller that plays a saved policy and learns nothing. The options give its defence.</summary>
    /// <exception cref="SettingException">The saved policy does not fit the setup.</exception>
    public static AgentController Frozen(AgentSetup setup, SavedController saved, ControllerOptions? options = null) =>
        new(setup, options ?? new(), saved, isFrozen: true);

    /// <summary>A controller that goes on learning from a saved policy, without probing again.</summary>
    /// <exception cref="SettingException">The saved policy does not fit the setup.</exception>
    public static AgentController Resume(AgentSetup setup, SavedController saved, ControllerOptions? options = null) =>
        new(setup, options ?? new(), saved, isFrozen: false);

    /// <summary>
    /// Takes in this period's measurement and returns the message for the agents that hear this one. The message is reused, so
    /// it is valid until the next call.
    /// </summary>
    public AgentMessage Observe(in Measurement measurement)
    {
        _isMeasured = _odometer.Read(measurement);
        _step = measurement.Step;
        _lostMeasurements += _isMeasured ? 0 : 1;
        _sent.CopyFrom(_odometer.Message);
        return _sent;
    }

    /// <summary>
    /// The command for this period, finite and strictly inside the limits, and valid until the next call. The messages may come in
    /// any order, and may be missing, null, late or repeated. After a measurement that was not finite, the command is zero.
    /// </summary>
    public ReadOnlySpan<double> Step(params ReadOnlySpan<AgentMessage?> heard)
    {
        if (_step < 0)
        {
            throw new InvalidOperationException("Call Observe, with a step of 0 or more, before Step.");
        }

        AgentMessage own = _odometer.Message;
        _neighborhood.Receive(heard, _step);
        _argument.AsSpan().Clear();
        if (_isMeasured)
        {
            _neighborhood.Combine(own);
            if (Dense.IsFinite(View.Chi))
            {
                Decide(own);
            }
        }

        for (int l = 0; l < _argument.Length; l++)
        {
            double argument = double.IsNaN(_argument[l]) ? 0 : _argument[l];
            View.LastCommand[l] = Saturation.Command(argument, Game.Limit[l]);
            own.Effort[l] = Saturation.Effort(argument, View.LastCommand[l], Game.Limit[l]);
        }

        return View.LastCommand;
    }

    /// <summary>The policy as it stands.</summary>
    public SavedController Save() => new()
    {
        Kind = Options.Kind,
        Critic = Options.Critic with { InitialWeights = null },
        Weights = Weights.ToArray(),
        Gain = Dense.ToRows(Law.Policy.Gain, Setup.Inputs),
        R = [.. Game.R],
        Model = Identifier?.Model.Describe(),
    };

    /// <summary>What the controller has learned and noticed so far.</summary>
    public ControllerReport Report() => Report(_odometer.InputMatrix);

    /// <summary>The report, with the gain for a given g.</summary>
    internal ControllerReport Report(ReadOnlySpan<double> inputMatrix)
    {
        double[] g = new double[inputMatrix.Length];
        Dense.SetScaled(g, View.Coupling, inputMatrix);
        double[] gain = new double[Setup.Inputs * Setup.States];
        Game.LocalGain(Law.Policy, g, gain);
        return Law.Complete(new()
        {
            Id = Setup.Id,
            Weights = Weights.ToArray(),
            Gain = Dense.ToRows(gain, Setup.Inputs),
            Model = Identifier?.Model.Describe(),
            AlarmTime = Defense?.AlarmTime,
            OverpoweredTime = Defense?.OverpoweredTime,
            RefusedMessages = _neighborhood.Refused,
            Notes = [.. Notes()],
        });
    }

    /// <summary>The injection part of 2γ²ϖ, the game's worst-case move against the policy at the last step.</summary>
    internal void WorstInjection(Span<double> direction)
    {
        Span<double> alongD = stackalloc double[Setup.Disturbances];
        Span<double> alongG = stackalloc double[Setup.Inputs];
        Span<double> argument = stackalloc double[Setup.Inputs];
        Game.Argument(Law.Policy, View.Chi, View.G, argument);
        Dense.TransposedProduct(alongD, _odometer.DisturbanceMatrix, Game.Gradient);
        Dense.SetScaled(alongD, View.Coupling, alongD);
        for (int l = 0; l < alongG.Length; l++)
        {
            // At the policy's command, Gᵀ∇V = -∂𝒰/∂u. This also serves a law that has a gain but no critic.
            alongG[l] = -Game.R[l] * Saturation.EffortGradient(argument[l], Game.Limit[l]);
        }

        Game.Adversary.InjectionDirection(alongD, alongG, direction);
    }

    private void Decide(AgentMessage own)
    {
        Defense?.Watch(_odometer.InputMatrix, Time, Law.IsProbing);
        if (View.IsTrusted)
        {
            Identifier?.Region.Observe(View.Chi);
        }

        if (_fitsForDefense && Identifier is not null)
        {
            Identifier.Record(isProbing: false);
            if (Identifier.IsDue)
            {
                Identifier.Fitting.Complete();
            }
        }

        Law.Act(_argument);
        Defense?.Correct(_odometer.InputMatrix, _argument, own.Correction);
    }

    private IEnumerable<string> Notes()
    {
        if (Defense?.OverpoweredTime is not null)
        {
            yield return "Overpowered: an attack, or the drift itself, pushed harder than the input limit, so no command could cancel it.";
        }

        if (_neighborhood.StepsShortHanded > 0)
        {
            yield return "A neighbour fell silent for longer than defense.timeout and was left out meanwhile.";
        }

        if (_lostMeasurements > 0)
        {
            yield return "Some measurements were not finite; the command was zero for those periods.";
        }
    }
}
