using Phalanx.Critics;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Options;
using Phalanx.Safety;
using Phalanx.Signals;
using Phalanx.Stages.Estimation;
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
    private const string ObserveFirst = "Call Observe, with a step of 0 or more, before Step.";

    private readonly Estimator _estimator;
    private readonly FaultMonitor _monitor;
    private readonly Transmitter _transmitter;
    private readonly Neighborhood _network;
    private readonly Target _target;
    private readonly ControlLaw _law;
    private readonly Probe _probe;
    private readonly Limiter _limiter;
    private readonly SafetyStage _safety;
    private readonly Supervisor _supervisor;
    private readonly string? _loadingNote;
    private Command _command;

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
        options.Validate(setup);
        Setup = setup;
        Options = options;
        _supervisor = Start.Of(setup, options, saved, isFrozen);
        _estimator = Estimator.For(setup, options, Design);
        _monitor = FaultMonitor.For(setup, options);
        _transmitter = new(setup, options.Trigger);
        _network = new(setup, options, Design);
        _target = Target.For(setup, options, Design, saved);
        _law = ControlLaw.For(setup, options, Design);
        _probe = new(setup, options.Learning, Design, options.Deadline);
        _limiter = Limiter.For(setup, options);
        _safety = SafetyStage.For(setup, options.Safety);
        _command = _limiter.Command;
        Feedback = new(setup.Inputs);
    }

    /// <summary>The critic's weights in use; empty for a law without a critic.</summary>
    public ReadOnlySpan<double> Weights => Options.Kind.HasCritic() ? Design.Policy.Weights : [];

    /// <summary>The state at the last measurement, as the controller estimates it. Angles are not wrapped.</summary>
    public ReadOnlySpan<double> Estimate => Belief.State;

    /// <summary>Whether an alarm is on for one of the follower's own sensors or actuators.</summary>
    public bool IsAlarmed => _monitor.Health.IsAlarmed || Belief.HasSensorFault;

    /// <inheritdoc cref="ControllerReport.Alarms"/>
    public IReadOnlyList<Alarm> Alarms => [.. _estimator.Alarms.Concat(_monitor.Alarms).Concat(_network.Alarms).OrderBy(one => one.Start)];

    /// <summary>The estimated attack on each input; zero without an alarm.</summary>
    public ReadOnlySpan<double> AttackEstimate => _monitor.Health.Attack.Span;

    /// <summary>Whether the message of the last <see cref="Observe"/> is to be sent. If not, it is still the last one that was.</summary>
    public bool IsSending => _transmitter.IsSending;

    /// <summary>What the safety stage did with the last command.</summary>
    public SafetyState SafetyState => _safety.State;

    /// <summary>Why the law cannot go on, or null. The commands stay finite and inside the limits all the same.</summary>
    public string? Fault => _law.Fault ?? _supervisor.Fault;

    internal AgentSetup Setup { get; }

    internal ControllerOptions Options { get; }

    // Others may read the design and the stages' last results, and nothing else.
    internal Design Design => _supervisor.Design;

    internal Belief Belief => _estimator.Belief;

    internal TeamError Team => _network.Team;

    internal Reference Reference => _target.Reference;

    internal Vec Feedback { get; }

    /// <summary>The design's policy, unless the law has made its own.</summary>
    internal Policy Policy => _law.PolicyOn(Design);

    /// <summary>The exception behind the <see cref="Fault"/>, if a user's law threw one.</summary>
    internal Exception? Thrown => _law.Thrown;

    /// <summary>The neighbours whose messages are taken for false at present.</summary>
    internal IEnumerable<int> LeftOut => _network.LeftOut;

    /// <summary>The follower's own place and velocity, if the safety stage knows them.</summary>
    internal NearbyBody? Body => _safety.Body;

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
        Measurement.RequireSizes(measurement, Setup);
        Belief belief = _estimator.Update(measurement, _command, Design);
        _monitor.Test(belief, Design);
        _safety.Locate(belief, Design);
        _network.Weigh(measurement.LinkWeights);
        return _transmitter.Compose(belief, _command, _network.Forwarded, Team);
    }

    /// <summary>
    /// Tells the safety stage of bodies around the follower, for this period alone. Call it between <see cref="Observe"/> and
    /// <see cref="Step"/>, once or more. Bodies beyond the range are ignored, and so are all but the nearest 64.
    /// </summary>
    /// <exception cref="InvalidOperationException">The options give no safety distance, so nothing would be avoided.</exception>
    /// <exception cref="ArgumentException">A body is not finite, or has a negative radius.</exception>
    public void Sense(params ReadOnlySpan<NearbyBody> bodies) => _safety.Sense(bodies);

    /// <summary>
    /// The command for this period, finite and strictly inside the limits, and valid until the next call. The messages may come in
    /// any order, and may be missing, null, late or repeated. Once readings have been missing for longer than
    /// <see cref="DefenseOptions.Coast"/>, the command is zero, or as near zero as the range allows.
    /// </summary>
    public ReadOnlySpan<double> Step(params ReadOnlySpan<AgentMessage?> heard)
    {
        Belief belief = Belief.Step >= 0 ? Belief : throw new InvalidOperationException(ObserveFirst);
        TeamError team = _network.Combine(heard, belief, Design);
        if (!team.IsValid)
        {
            _command = _limiter.Slew(_safety.Filter(_limiter.Rest(), belief));
            return _command.Input;
        }

        _supervisor.BeginOnce(belief, team);
        Reference reference = _target.Solve(team, belief, _monitor.Health, Design);
        reference = _safety.Divert(reference, team, belief, Design);
        Feedback.Set(_law.Act(reference, team, belief, Design));
        Feedback.AddScaled(1, _probe.Next(team, Design));
        _command = _limiter.Slew(_safety.Filter(_limiter.Apply(reference, Feedback), belief));
        _supervisor.Advance(belief, _monitor.Health, team, reference.Holding.Trim);
        return _command.Input;
    }

    /// <summary>The policy as it stands, with all that is needed to play it or to go on learning.</summary>
    public SavedController Save() => new()
    {
        Kind = Options.Kind,
        Critic = Options.Critic with { InitialWeights = null },
        Weights = Weights.ToArray(),
        Grown = GrownTerms.Of(Policy.Higher),
        Gain = Dense.ToRows(Policy.Gain, Setup.Inputs),
        R = [.. Design.Game.R],
        Cost = Options.Cost,
        Coupling = Team.Coupling,
        Model = Design.Describe(),
        HoldingInput = Dense.MaxAbs(Reference.Holding.Input) > 0 ? [.. Reference.Holding.Input] : null,
        LeftOut = [.. Enumerable.Range(0, Setup.States).Where(j => Design.Local.IsLeftOut[j])],
    };

    /// <summary>What the controller has learned and noticed so far.</summary>
    public ControllerReport Report() => Report(Belief.Measured.InputMatrix);

    /// <summary>The report, with the gain for a given g.</summary>
    internal ControllerReport Report(ReadOnlySpan<double> inputMatrix)
    {
        double[] g = new double[inputMatrix.Length], gain = new double[inputMatrix.Length];
        PlantModel.ApplyGain(inputMatrix, Design.InputGain, Team.Coupling, g);
        Design.Game.LocalGain(Policy, g, gain);
        ControllerReport report = new()
        {
            Id = Setup.Id,
            Weights = Weights.ToArray(),
            Grown = GrownTerms.Of(Policy.Higher),
            Gain = Dense.ToRows(gain, Setup.Inputs),
            Model = Design.Describe(),
            Alarms = Alarms,
            AlarmTime = Alarms.Where(alarm => alarm.Kind != AlarmKind.Link).Min(alarm => (double?)alarm.Start),
            Notes = _loadingNote is null ? [] : [_loadingNote],
        };
        Func<ControllerReport, ControllerReport>[] stages =
        [
            _monitor.Complete, _estimator.Complete, _network.Complete, _target.Complete, _law.Complete, _safety.Complete,
            _supervisor.Complete,
        ];
        return stages.Aggregate(report, (sofar, complete) => complete(sofar));
    }
}
