using Phalanx.Control;
using Phalanx.Identification;
using Phalanx.Learning;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Supervision;

/// <summary>
/// Owns all learning. Whenever enough new data have come, or the operating point has moved, it runs a round: fit the model, linearise
/// it, design, improve the policy. A round is spread over steps, and only its finished results reach the design.
/// </summary>
internal sealed class LearningSupervisor : Supervisor
{
    /// <summary>The work of a round that one step takes on, per state and squared, in the units of <see cref="Routine"/>.</summary>
    private const int WorkPerSquareState = 3_500, LeastWorkPerStep = 60_000;

    /// <summary>A step in which the critic grows takes on this many times that work.</summary>
    private const int WorkOfGrowth = 2;

    /// <summary>
    /// A model is uncertain until the probe's quicker tones have come round a few times; and waiting longer than this is pointless.
    /// </summary>
    private const int ShortestProbe = 24, LongestProbe = 600;

    /// <summary>The data must also span this share of the time that the policy plans for, or a slow term goes unseen.</summary>
    private const double SpanOfHorizon = 0.25;

    /// <summary>The steps for which data are taken on a new heading, even at the slot.</summary>
    private const int Survey = 100;

    /// <summary>The operating point is looked at once in this many steps.</summary>
    private const int StepsBetweenLooks = 8;

    /// <summary>
    /// After so many steps with nothing to learn it packs its data away, and only looks at the operating point this often.
    /// </summary>
    private const int StepsBeforeSleep = 4 * StepsBetweenLooks;

    private readonly PolicyDesign? _policies;
    private readonly Identifier? _identifier;
    private readonly ModelValidation _validation;
    private readonly LeftOutStates _leftOut;
    private readonly Routine _round;
    private readonly Trim _point;
    private readonly int _workPerStep;
    private readonly bool _keepsFitting;
    private readonly long? _probeSteps;

    /// <summary>The results of the present step, which a round reads whenever it goes on.</summary>
    private (Belief Belief, TeamError Team, Trim Trim) _now;
    private bool _isInRound;
    private long? _begunAt;
    private long _step, _surveyUntil;
    private int _quietSteps;
    private bool _isAsleep;

    /// <summary>
    /// Without <paramref name="policies"/>, the policy is fixed. The model is then fitted only if it is asked to keep on.
    /// </summary>
    public LearningSupervisor(AgentSetup setup, LearningOptions options, Design design, PolicyDesign? policies, bool keepsFitting)
        : base(design)
    {
        bool isLoaded = design.Model.Saved is not null;
        _policies = policies;
        _keepsFitting = keepsFitting;
        _identifier = policies is not null || !isLoaded ? new(setup, design) : null;
        _validation = new(setup.States);
        _leftOut = new(design.Game, design.Local.IsLeftOut);
        _round = new(Rounds());
        _point = new(setup.States, setup.Inputs);
        _workPerStep = Math.Max(WorkPerSquareState * setup.States * setup.States, LeastWorkPerStep);
        _probeSteps = LearningOptions.Steps(options.ProbeDuration, setup.Period);
        _isInRound = !isLoaded;
        design.Phase = policies is null ? Phase.Fixed : isLoaded && policies.IsStartGiven ? Phase.Idle : Phase.Probing;
        design.IsProbing = design.Phase == Phase.Probing && _probeSteps != 0 && options.ProbeAmplitude != 0;
        design.Critic = policies?.Learner;
        Publish();
    }

    private Phase Phase => Design.Phase;

    /// <summary>Without a saved model, the first round is done at once and whole, so that feedback acts from the start.</summary>
    public override void BeginOnce(Belief belief, TeamError team)
    {
        if (_begunAt is null && Design.Model.Saved is null)
        {
            _point.Time = belief.Measured.Time;
            _point.Slot.SetSum(belief.Filtered.State, -1 / team.Coupling, team.Chi);
            _point.InputMatrix.Set(belief.Measured.InputMatrix);
            _begunAt = belief.Step;
            Advance(belief, Health.Sound, team, _point);
        }
    }

    /// <summary>Takes in this step, and does its share of a round.</summary>
    public override void Advance(Belief belief, Health health, TeamError team, Trim trim)
    {
        if (_step == 1 && belief.Step == _begunAt)
        {
            return;
        }

        base.Advance(belief, health, team, trim);
        _now = (belief, team, trim);
        if (health.MayTeach)
        {
            Design.Region.Observe(team.Chi);
        }

        if (_identifier is null || (Phase == Phase.Fixed && !_keepsFitting && !Design.IsProbing))
        {
            return;
        }

        if (!health.MayTeach)
        {
            _identifier.ExpectNewLoad();
        }

        bool isInformative = !Design.Region.IsAtSlot(team.Chi, team.Coupling, belief.Noise.Deviation);
        _surveyUntil = _policies?.Learner is not null && _identifier.IsNewHeading(belief.Measured.State) ? _step + Survey : _surveyUntil;
        bool teaches = isInformative || Design.IsProbing || _step < _surveyUntil;
        _isAsleep = _isAsleep && !teaches && !(_step % StepsBeforeSleep == 0 && HasPointMoved());
        if (!_isAsleep)
        {
            Record(isInformative, teaches, health);

            // An agent that an attack holds away from its slot knows too little of the slot to design for it.
            _isInRound = _isInRound || _identifier.IsDue || ((!health.IsAlarmed || !isInformative) && HasPointMoved());
            _quietSteps = Work() > 0 || teaches ? 0 : _quietSteps + 1;
            Design.Phase = Phase is Phase.Probing or Phase.Fixed ? Phase : _isInRound ? Phase.Learning : Phase.Idle;

            // Without a given length, the probe lasts while the model is uncertain.
            Design.IsProbing &= _probeSteps is { } steps ? _step + 1 < steps : Phase == Phase.Probing;
            Publish();
            if (_quietSteps >= StepsBeforeSleep && !_isInRound && _policies is not { IsGrowing: true } && _identifier.IsDone)
            {
                _isAsleep = true;
                _identifier.Stow();
                _policies?.Learner?.Windows.Stow();
            }
        }

        _step++;
    }

    public override ControllerReport Complete(ControllerReport report) => _policies?.Complete(report) ?? report;

    /// <summary>Writes what the parts have found into the design.</summary>
    private void Publish()
    {
        _policies?.Publish();
        if (_identifier is null)
        {
            return;
        }

        Design.HasResponded = _identifier.Gains.AreAllKnown;
        for (int l = 0; l < Design.IsInputKnown.Length; l++)
        {
            Design.IsInputKnown[l] = _identifier.Gains.IsKnown(l);
        }

        Design.Confidence = Phase != Phase.Probing ? Confidence.Full
            : Design.IsProbing && _identifier.IsMachineOff ? Confidence.None
            : _policies is { IsStartGiven: false } && !Design.IsRobust ? Confidence.Tentative
            : Confidence.Full;
    }

    private void Record(bool isInformative, bool teaches, Health health)
    {
        (Belief belief, TeamError team, Trim trim) = _now;
        _identifier!.Record(belief, team, isWanted: !belief.IsDoubted && health.MayTeach && teaches);
        _policies?.Record(_step, team, trim, belief.G, isWanted: isInformative && !health.IsAlarmed);
        if (Phase is not (Phase.Learning or Phase.Idle) || !health.MayTeach)
        {
            return;
        }

        if (!isInformative)
        {
            _policies!.Confirm();
        }
        else if (_validation.IsContradicted(belief, team, Design.Local))
        {
            _validation.Restart();
            _identifier.Contradict();
            _policies!.FallBack();
        }
    }

    /// <summary>Does a step's share of the round, and returns the work done.</summary>
    private int Work()
    {
        int work = 0;
        for (; _isInRound && (work < _workPerStep || _now.Belief.Step == _begunAt); work += _round.Work)
        {
            _isInRound = _round.Advance();
        }

        // The dictionary widens beside the rounds, and the critic grows in the time that is left.
        while (work < WorkOfGrowth * _workPerStep && _identifier!.Searching is { } searching && searching.Advance())
        {
            work += searching.Work;
        }

        return Phase == Phase.Probing || _policies is null ? work : _policies.Grow(work, WorkOfGrowth * _workPerStep);
    }

    private bool HasPointMoved() =>
        Phase != Phase.Fixed && _step % StepsBetweenLooks == 0 && (Design.Local.Version == 0 || _policies!.HasPointMoved(_now.Trim));

    /// <summary>Brings the design model to the present fit and operating point.</summary>
    private void Linearize()
    {
        OwnMotion own = _now.Belief.Measured;
        _point.CopyFrom(_now.Trim);
        _leftOut.Update(Design.Model, _point, Design.Region.Extent);
        Design.Model.InputMatrixAt(_point.Slot, own.State, own.InputMatrix, _point.InputMatrix);
        Design.Local.MoveTo(_point, Design.Region, _now.Team.Exposure, _leftOut.Marks);
        Design.Rescale();
    }

    private IEnumerable<int> Rounds()
    {
        while (true)
        {
            _identifier!.IsModelTrusted = Phase is Phase.Learning or Phase.Idle;
            for (bool isFitting = _identifier.IsDue; isFitting && _identifier.Fitting.Advance();)
            {
                yield return _identifier.Fitting.Work;
            }

            if (_identifier.TakeActuatorChange())
            {
                _policies?.ForgetWindows();
            }

            Linearize();
            _validation.Restart();
            yield return 40 * Design.Local.Jacobian.Length * Design.Game.States;
            if (Phase == Phase.Probing)
            {
                while (_policies!.Designing.Advance())
                {
                    yield return _policies.Designing.Work;
                }

                double needed = Math.Clamp(SpanOfHorizon * _policies.Horizon, ShortestProbe, LongestProbe);
                bool isKnown = _identifier.Gains.AreAllKnown && _identifier.Steps >= needed;
                Design.Phase = !isKnown ? Phase.Probing : _policies.Learner is null ? Phase.Fixed : Phase.Learning;
            }

            while (Phase is Phase.Learning or Phase.Idle && _policies!.Designing.Advance())
            {
                yield return _policies.Designing.Work;
            }

            yield return Routine.End;
        }
    }
}
