using Phalanx.Critics;
using Phalanx.Games;
using Phalanx.Learning;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Safety;
using Phalanx.Signals;
using Phalanx.Stages.Laws;
using Phalanx.Stages.Limits;
using Phalanx.Stages.Monitoring;
using Phalanx.Stages.Network;
using Phalanx.Stages.Safety;
using Phalanx.Stages.Supervision;
using Phalanx.Stages.Targets;

namespace Phalanx.Control;

/// <summary>
/// One follower's controller. Once a period, call <see cref="Observe"/> and send its message to those that hear this follower;
/// then call <see cref="Step"/> with what was heard, and hold the command until the next period. Nothing it is given can reach
/// the drift, the disturbance, the attack or any agent but its neighbours. An instance serves one thread at a time.
/// </summary>
public sealed class AgentController
{
    private readonly Transmitter _transmitter;
    private readonly AgentMessage _sent;
    private readonly Neighborhood _neighborhood;
    private readonly NeighborView[] _neighbors;
    private readonly AttackDetector? _detector;
    private readonly OverpowerWatch? _overpower;
    private readonly LatencyPredictor? _predictor;
    private readonly HelpfulDrift? _helpfulDrift;
    private readonly DeadlinePlan? _plan;
    private readonly int _disturbances;
    private readonly int[] _measured;
    private readonly Vec _estimate;
    private readonly Limiter _limiter;
    private readonly Vec _reading;
    private readonly Vec? _estimatedDrift;
    private readonly double[] _inputGain;
    private readonly double[] _holdingInput;
    private readonly double[] _center;
    private readonly double[] _feedback;
    private readonly double[] _attackEstimate;
    private readonly double[] _weights;
    private readonly string? _loadingNote;
    private Probe? _probe;
    private long _step = -1;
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
        _loadingNote = saved?.NoteOnLoadingInto(setup);
        saved = saved?.FittedTo(setup);
        options = saved?.Restore(options) ?? options;
        options.Learning.Validate(setup.Period);
        SettingException.RequireNonNegative(options.Defense.Timeout, "defense.timeout");
        SettingException.Require(options.Defense.Tolerated >= 0, "defense.liars", "must be 0 or more");
        SettingException.RequirePositive(options.Deadline, "controller.deadline");
        options.Safety.Validate(setup.Positions.Count);
        Setup = setup;
        Options = options;
        Basis basis = options.Critic.CreateBasis(setup.States, anchored: options.Kind != ControllerKind.Paper);
        Game = new(options.Cost, basis, setup.Ranges, setup.Disturbances);
        Law = ControlLaws.Create(options, Game, setup, saved is not null, isFrozen);
        saved?.Grown?.CopyTo(Law.Policy.Higher!);
        Own = new(setup.States, setup.Inputs, setup.Period, setup.Angles);
        Team = new(setup.States, setup.Coupling);
        G = new double[setup.States * setup.Inputs];
        _transmitter = new(setup, Game.Adversary);
        _sent = new(setup.States, setup.Inputs);
        _limiter = new(Game.Ranges);
        _center = new double[setup.Inputs];
        _feedback = new double[setup.Inputs];

        bool hasStart = ControlLaws.HasStart(options, Law.Policy, saved is not null);
        _reading = new(setup.States);
        _disturbances = setup.Disturbances;
        _measured = setup.MeasuredStates;
        bool actsOnEstimate = options.Kind == ControllerKind.Irl || _measured.Length < setup.States;
        bool hasDefense = options.Compensates || options.Detects;
        bool isDesigned = !isFrozen && ControlLaws.IsDesigned(options, hasStart);
        bool actsOnModel = isDesigned || hasDefense || actsOnEstimate || saved?.Model is not null;
        bool hasSafety = options.Safety.Distance is not null;
        if (actsOnModel || hasSafety)
        {
            Known = new(setup, Game, Own, Team, saved, checksSensors: options.Detects);
            PolicyDesign? design = isDesigned ? new(setup, options, Game, Known, G, Law.Policy, hasStart) : null;
            Supervisor = new(Known, design, hasDefense || (hasSafety && !isDesigned));
            SafetyStage = hasSafety ? new(setup, options.Safety, Known) : null;
            _predictor = options.Kind == ControllerKind.Irl ? new(Known.Local, Known.Perception.Actuator) : null;
            bool isValueGiven = saved?.Model is null && Dense.MaxAbs(Law.Policy.Weights) > 0 && Dense.MaxAbs(Law.Policy.Gain) == 0;
            _helpfulDrift = options is { Compensates: true, Defense.CancelsAll: false, Law: null } ? new(Game, Known, isValueGiven) : null;
            _plan = options is { Kind: ControllerKind.Irl, Deadline: { } deadline }
                ? new(deadline, setup.SettlingRadius, Game, Known, Law.Policy)
                : null;
            _detector = options.Detects ? new(Game, Known) : null;
            _overpower = options.Detects ? new(Game, Known) : null;
        }

        _neighborhood = new(setup, options, Team, Game, _transmitter.Message, Known);
        _neighbors = Law is CustomLaw ? _neighborhood.Views() : [];
        long? probeSteps = LearningOptions.Steps(options.Learning.ProbeDuration, setup.Period);
        _probe = Phase == Phase.Probing
            ? new(Game, probeSteps, options.Learning.ProbeAmplitude, Known!.Plant.HasPrior, new(setup.Seed, "probe", setup.Id))
            : null;

        // A model that only the safety stage asked for must leave the law as it is.
        _inputGain = actsOnModel ? Known!.Plant.InputGain : [.. Enumerable.Repeat(1.0, setup.Inputs)];
        _estimate = actsOnEstimate ? Known!.Perception.Estimator.State : Own.State;
        _estimatedDrift = actsOnModel ? Known!.Perception.Estimator.Drift : null;
        _holdingInput = options.Compensates ? Known!.Trim.HoldingInput : [.. saved?.FixedHoldingInput ?? new double[setup.Inputs]];
        _attackEstimate = _detector?.Estimate ?? new double[setup.Inputs];
        _weights = ControlLaws.HasCritic(options.Kind) ? Law.Policy.Weights : [];
    }

    /// <summary>The critic's weights in use; empty for a law without a critic.</summary>
    public ReadOnlySpan<double> Weights => _weights;

    /// <summary>The state at the last measurement, as the controller estimates it. Angles are not wrapped.</summary>
    public ReadOnlySpan<double> Estimate => _estimate;

    /// <summary>Whether an attack alarm is on.</summary>
    public bool IsAlarmed => Alarm.IsOn || Known?.Perception.Jumps is { IsOn: true };

    /// <summary>The estimated attack on each input; zero without an alarm.</summary>
    public ReadOnlySpan<double> AttackEstimate => _attackEstimate;

    /// <summary>What the safety stage did with the last command.</summary>
    public SafetyState SafetyState => SafetyStage?.Filter.State ?? SafetyState.Clear;

    /// <summary>Why the law cannot go on, or null. The commands stay finite and inside the limits all the same.</summary>
    public string? Fault => Law.Fault;

    /// <summary>The critic's latest residual: δ of the sliding window for <c>paper</c>, the stack's relative RMS for <c>irl</c>.</summary>
    internal double Residual => (Law as PaperLaw)?.Residual ?? Learner?.Iteration.Standing.Residual ?? 0;

    /// <summary>λmin of the replay stack: of Ψ for <c>paper</c>, of the Gram matrix scaled to a unit diagonal for <c>irl</c>.</summary>
    internal double Excitation => (Law as PaperLaw)?.Excitation ?? Learner?.Iteration.Standing.Excitation ?? 0;

    /// <summary>The time of the last measurement.</summary>
    internal double Time => Clock.TimeOf(_step, Setup.Period);

    internal Phase Phase => Supervisor?.Phase ?? Phase.Fixed;

    internal bool IsProbing => _probe is { IsActive: true };

    /// <summary>The neighbours whose messages are taken for false at present.</summary>
    internal IEnumerable<int> LeftOut => _neighborhood.LeftOut;

    internal AgentSetup Setup { get; }

    internal ControllerOptions Options { get; }

    internal LocalGame Game { get; }

    internal OwnMotion Own { get; }

    internal TeamError Team { get; }

    /// <summary>G = κ·g·diag(gain), where the machine is.</summary>
    internal double[] G { get; }

    internal ControlLaw Law { get; }

    /// <summary>Null for a controller that needs no model. Likewise the next.</summary>
    internal Knowledge? Known { get; }

    internal Supervisor? Supervisor { get; }

    /// <summary>Null without a safety distance.</summary>
    internal SafetyStage? SafetyStage { get; }

    internal CriticLearner? Learner => Supervisor?.Design?.Learner;

    private Health Alarm => _detector?.State ?? Health.Quiet;

    /// <summary>A controller that plays a saved policy and learns nothing. The options give its defence.</summary>
    /// <exception cref="SettingException">The saved policy does not fit the setup.</exception>
    public static AgentController Frozen(AgentSetup setup, SavedController saved, ControllerOptions? options = null) =>
        new(setup, options ?? new(), saved, isFrozen: true);

    /// <summary>
    /// A controller that goes on learning from a saved policy, without probing again. It learns for the saved cost, unless the
    /// options set one.
    /// </summary>
    /// <exception cref="SettingException">The saved policy does not fit the setup.</exception>
    public static AgentController Resume(AgentSetup setup, SavedController saved, ControllerOptions? options = null) =>
        new(setup, options ?? new(), saved, isFrozen: false);

    /// <summary>
    /// Takes in this period's measurement and returns the message for the agents that hear this one. The message is reused, so
    /// it is valid until the next call.
    /// </summary>
    public AgentMessage Observe(in Measurement measurement)
    {
        Measurement.RequireSizes(measurement, Own.States, Own.Inputs, _disturbances);
        _step = measurement.Step;
        if (measurement.IsFinite(_measured))
        {
            ReadOnlySpan<double> applied = measurement.AppliedInput.IsEmpty ? _limiter.Command : measurement.AppliedInput;
            _reading.Set(measurement.State);
            if (Known is null)
            {
                Own.TakeInput(measurement.InputMatrix, applied, applied);
                Own.TakeState(_step, _reading);
            }
            else
            {
                Known.Perception.Update(_step, _reading, measurement.InputMatrix, applied);
            }

            _transmitter.Describe(Own, _estimate, _estimatedDrift, _inputGain, measurement);
        }
        else
        {
            Own.Miss();
            _lostMeasurements++;
        }

        SafetyStage?.Filter.BeginPeriod();
        _transmitter.Send(_sent);
        return _sent;
    }

    /// <summary>
    /// Tells the safety stage of bodies around the follower, for this period alone. Call it between <see cref="Observe"/> and
    /// <see cref="Step"/>, once or more. Bodies beyond the range are ignored, and so are all but the nearest 64.
    /// </summary>
    /// <exception cref="InvalidOperationException">The options give no safety distance, so nothing would be avoided.</exception>
    /// <exception cref="ArgumentException">A body is not finite, or has a negative radius.</exception>
    public void Sense(params ReadOnlySpan<NearbyBody> bodies)
    {
        SafetyStage safety = SafetyStage ?? throw new InvalidOperationException("Set the option Safety.Distance before calling Sense.");
        safety.Filter.Sense(bodies);
    }

    /// <summary>
    /// The command for this period, finite and strictly inside the limits, and valid until the next call. The messages may come in
    /// any order, and may be missing, null, late or repeated. After a measurement that was not finite, the command is zero, or as
    /// near zero as the range allows.
    /// </summary>
    public ReadOnlySpan<double> Step(params ReadOnlySpan<AgentMessage?> heard)
    {
        if (_step < 0)
        {
            throw new InvalidOperationException("Call Observe, with a step of 0 or more, before Step.");
        }

        _neighborhood.Receive(heard, _step);
        if (!Own.IsCurrent || !_neighborhood.Combine())
        {
            _limiter.Rest();
            SafetyStage?.Guard(_limiter, _holdingInput);
            _limiter.Effort.CopyTo(_transmitter.Message.Effort);
            return _limiter.Command;
        }

        Known?.DisturbanceObserver.Update();
        _detector?.Update(isArmed: Phase != Phase.Probing);
        _overpower?.Update(Alarm.IsOn);
        PlantModel.ApplyGain(Own.InputMatrix, _inputGain, Team.Coupling, G);
        Supervisor?.Advance(IsProbing, Alarm);
        ReadOnlySpan<double> chi = Aim();
        chi = SafetyStage is null ? chi : SafetyStage.Aim(chi, Team, _transmitter.Message.State);
        if (Law is CustomLaw custom)
        {
            Obey(custom, chi);
        }
        else
        {
            Play(chi);
        }

        _transmitter.Describe(Own, _inputGain, _holdingInput, _limiter.Effort);
        return _limiter.Command;
    }

    /// <summary>The policy as it stands, with all that is needed to play it or to go on learning.</summary>
    public SavedController Save() => new()
    {
        Kind = Options.Kind,
        Critic = Options.Critic with { InitialWeights = null },
        Weights = Weights.ToArray(),
        Grown = GrownTerms.Of(Law.Policy.Higher),
        Gain = Dense.ToRows(Law.Policy.Gain, Setup.Inputs),
        R = [.. Game.R],
        Cost = Options.Cost,
        Coupling = Team.Coupling,
        Model = Known?.Describe(),
        HoldingInput = Dense.MaxAbs(_holdingInput) > 0 ? [.. _holdingInput] : null,
        LeftOut = [.. Enumerable.Range(0, Setup.States).Where(j => Known?.Trim.IsLeftOut[j] ?? false)],
    };

    /// <summary>What the controller has learned and noticed so far.</summary>
    public ControllerReport Report() => Report(Own.InputMatrix);

    /// <summary>The report, with the gain for a given g.</summary>
    internal ControllerReport Report(ReadOnlySpan<double> inputMatrix)
    {
        double[] g = new double[inputMatrix.Length], gain = new double[inputMatrix.Length];
        PlantModel.ApplyGain(inputMatrix, _inputGain, Team.Coupling, g);
        Game.LocalGain(Law.Policy, g, gain);
        ControllerReport report = Law.Complete(new()
        {
            Id = Setup.Id,
            Weights = Weights.ToArray(),
            Grown = GrownTerms.Of(Law.Policy.Higher),
            Gain = Dense.ToRows(gain, Setup.Inputs),
            Model = Known?.Describe(),
            AlarmTime = new[] { _detector?.AlarmTime, Known?.Perception.Jumps?.Time }.Min(),
            OverpoweredTime = _overpower?.Time,
            Suspects = [.. _neighborhood.Suspects],
            RefusedMessages = _neighborhood.Refused,
            Notes = [.. Notes()],
        });
        report = SafetyStage?.Complete(report) ?? report;
        return Supervisor?.Design?.Complete(report, Phase, Supervisor.HasMovedMachine) ?? report;
    }

    /// <summary>The injection part of 2γ²ϖ, the game's worst-case move against the policy at the last step.</summary>
    internal void WorstInjection(Span<double> direction)
    {
        Span<double> alongD = stackalloc double[Setup.Disturbances];
        Span<double> alongG = stackalloc double[Own.Inputs];
        Game.Feedback(Law.Policy, Team.Chi, G, alongG);
        Dense.TransposedProduct(alongD, _transmitter.DisturbanceMatrix, Game.Gradient);
        Dense.SetScaled(alongD, Team.Coupling, alongD);
        for (int l = 0; l < alongG.Length; l++)
        {
            // Gᵀ∇V is 2R times the feedback. This also serves a law that has no critic.
            alongG[l] = (Law is CustomLaw ? _limiter.FeedbackFor(l, _center[l], _feedback[l]) : alongG[l]) * (2 * Game.R[l]);
        }

        Game.Adversary.InjectionDirection(alongD, alongG, direction);
    }

    private void Play(ReadOnlySpan<double> chi)
    {
        Law.Act(Team, chi, G, Alarm, _feedback);
        Supervisor?.Restrain(IsProbing, _feedback);
        if (_probe?.Add(isInDoubt: Phase == Phase.Probing, Team.Chi, Supervisor!.Gains!, _feedback) == false)
        {
            _probe = null;
        }

        _limiter.Apply(_center, _feedback);
        SafetyStage?.Guard(_limiter, _center);
    }

    private void Obey(CustomLaw law, ReadOnlySpan<double> chi)
    {
        LawView view = new()
        {
            Time = Time,
            State = _estimate,
            Chi = chi,
            InputMatrix = Own.InputMatrix,
            Neighbors = _neighbors,
            LastCommand = law.LastCommand,
        };
        law.Act(view, _feedback);
        _limiter.Cut(_center, _feedback);
        SafetyStage?.Guard(_limiter, _center);
        law.Follow(_limiter.Command, _center);
    }

    /// <summary>Sets the input about which the feedback acts, and returns the error that it acts on.</summary>
    private ReadOnlySpan<double> Aim()
    {
        Dense.Copy(_center, _holdingInput);
        ReadOnlySpan<double> chi = _plan is { IsOver: false } ? Team.FromSlot : Team.Chi;
        chi = _predictor is null ? chi : _predictor.Predict(chi, G, _holdingInput);
        if (_plan is { IsOver: false })
        {
            return _plan.Follow(chi, G, Supervisor!, _center);
        }

        _helpfulDrift?.Spare(Law.Policy, chi, G, isDistrusted: Alarm.IsOn || IsProbing, _center);
        return chi;
    }

    private IEnumerable<string> Notes()
    {
        (bool Applies, string? Note)[] notes =
        [
            (_loadingNote is not null, _loadingNote),
            (_overpower?.Time is not null,
                "Overpowered: an attack, or the drift itself, pushed harder than the input limit, so no command could cancel it."),
            (Known?.Perception.Jumps?.Time is not null,
                "A sensor jumped as no motion could, and that was taken out. If the jump was true, set defense.detect = false."),
            (_neighborhood.StepsShortHanded > 0, "A neighbour fell silent for longer than defense.timeout and was left out meanwhile."),
            (_plan is { IsLate: true }, "On the identified model the input limits did not allow the deadline, so the plan took longer."),
            (_lostMeasurements > 0, "Some measurements were not finite; the command was zero for those periods."),
        ];
        return notes.Where(note => note.Applies).Select(note => note.Note!).Concat(_neighborhood.Offsets.Select(offset =>
            FormattableString.Invariant($"The clock or delay of agent {offset.Sender} was made up for, by {offset.Steps:+0;-0} steps.")));
    }
}
