using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Learning;
using Phalanx.Numerics;

namespace Phalanx.Control;

/// <summary>
/// The <c>irl</c> law, and <c>riccati</c>, which stops after the start. It probes, and whenever enough new data have come it
/// runs a round: fit the model, start or restart if need be, improve the policy. A round is spread over many steps.
/// </summary>
internal sealed class LearningLaw : ControlLaw
{
    /// <summary>The work of a round that one step takes on, in the units of <see cref="Routine"/>.</summary>
    private const int WorkPerStep = 60_000;
    private readonly Identifier _identifier;
    private readonly InputScale _scale;
    private readonly Probe _probe;
    private readonly RiccatiStart _riccati;
    private readonly Guard _guard;
    private readonly Probation _probation;
    private readonly Policy _safe;
    private readonly Policy _design;
    private readonly Routine _round;
    private readonly double[] _probeSignal;
    private readonly bool _isStartGiven;
    private readonly bool _mayFallBack;
    private readonly bool _hasFollowerNeighbors;
    private long _step;
    private bool _isInRound;
    private bool _hasPolicy;
    private bool _isWarm;
    private bool _isGameUnsolvable;
    private int _acceptedWhenSafe;
    private int _fallBacks;
    private double _firming = 1;
    private (double Residual, double Excitation) _standing;

    /// <summary>With a start policy, the law never jumps to a Riccati solution.</summary>
    public LearningLaw(LocalGame game, LocalView view, Identifier identifier, AgentSetup setup, LearningOptions options, Policy? start)
        : base(game, view)
    {
        _identifier = identifier;
        _isStartGiven = _hasPolicy = start is not null;
        _mayFallBack = !options.Without.HasFlag(Ablation.Guard);
        _safe = start ?? game.NewPolicy();
        _design = game.NewPolicy();
        _hasFollowerNeighbors = setup.StrongestMode > 1;
        Policy.CopyFrom(_safe);
        SeededRandom random = new(setup.Seed, "controller", setup.Id);
        bool learns = options.Gain != 0, needsNoProbe = _isStartGiven && (!learns || identifier.IsInformed);
        _scale = new(game, view, identifier.Region);
        long? probeSteps = LearningOptions.Steps(options.ProbeDuration, setup.Period) ?? (needsNoProbe ? 0 : null);
        _probe = new(game, _scale, probeSteps, options.ProbeAmplitude, random);
        _probeSignal = new double[game.Inputs];
        _riccati = new(game, Model, setup.StrongestMode);
        _guard = new(game, Model, setup.StrongestMode, random);
        _probation = new(game.States, Model);
        Learner = learns ? new(game, Model, Policy, _guard, options, random) : null;
        HasRoomToLearn = !(options.ReplaySize < game.Basis.Size);
        _round = new(Rounds());
    }

    public CriticLearner? Learner { get; }

    public override double Residual => _standing.Residual;

    public override double Excitation => _standing.Excitation;

    public override bool IsProbing => _probe.IsActive;

    /// <summary>Whether a round is under way.</summary>
    public bool IsBusy => _isInRound;

    private bool HasRoomToLearn { get; }

    private LocalModel Model => _identifier.Model;

    public override void Act(Span<double> argument)
    {
        if (_probe.IsActive || !_hasPolicy)
        {
            _scale.Update();
        }

        _identifier.Record(_probe.IsActive || !_hasPolicy);
        Learner?.Record(View, _identifier.Region);
        if (_isWarm && Learner is not null && View.IsTrusted)
        {
            Supervise(Learner.Referee);
        }

        _isInRound |= _identifier.IsDue;
        for (int work = 0; _isInRound && work < WorkPerStep; work += _round.Work)
        {
            Learner?.Iteration.IsStale = _identifier.IsDue;
            _isInRound = _round.Advance();
            _standing = Learner?.Iteration.Standing ?? default;
        }

        base.Act(argument);
        if (!_isStartGiven && _probe.IsActive && (!_identifier.IsInformed || _step < Probe.UsualSteps))
        {
            Restrain(argument);
        }

        if (_probe.IsActive)
        {
            _probe.Next(_hasPolicy && _identifier.IsInformed, _probeSignal);
            for (int l = 0; l < argument.Length; l++)
            {
                argument[l] -= _probeSignal[l] / Game.Limit[l];
            }
        }

        _step++;
    }

    public override ControllerReport Complete(ControllerReport report) => report with
    {
        Accepted = Learner?.Referee.Accepted ?? 0,
        Rejected = Learner?.Referee.Rejected ?? 0,
        FallBacks = _fallBacks,
        MeasuredWindows = Learner?.Windows.Count ?? 0,
        ModelWindows = Learner is { Iteration: { HasEvaluated: true, RestsOnMeasurements: false } } ? Learner.ModelWindows : 0,
        Notes = [.. report.Notes, .. Notes()],
    };

    private IEnumerable<int> Rounds()
    {
        while (true)
        {
            while (_identifier.Fitting.Advance())
            {
                yield return _identifier.Fitting.Work;
            }

            _probation.Restart();
            if (Model.HasAdversary)
            {
                _isGameUnsolvable = !_riccati.EnsureSolvable();
                yield return _riccati.Work;
            }

            // For a given start, the Riccati gain is only a yardstick: learning need keep no wider margins than it has.
            bool wantsStart = WantsRiccatiStart();
            if (wantsStart || (_isWarm && Learner is not null && _hasFollowerNeighbors))
            {
                bool isDesigned = _riccati.TryDesign(_design, View.WeakestMode);
                _guard.Sufficient = isDesigned ? _guard.Margins(_design) : null;
                if (isDesigned && (wantsStart || NeedsFirming()))
                {
                    Restart();
                }

                yield return _riccati.Work + _guard.StabilityWork;
            }

            _isWarm |= _hasPolicy && (Learner is null ? !_probe.IsActive : _step >= Probe.UsualSteps && _identifier.IsInformed);
            while (_isWarm && HasRoomToLearn && Learner is not null && Learner.Iteration.Improving.Advance())
            {
                yield return Learner.Iteration.Improving.Work;
            }

            yield return Routine.End;
        }
    }

    /// <summary>A rough model can ask for a wild gain, so until it is sound the input stays near what error and drift call for.</summary>
    private void Restrain(Span<double> argument)
    {
        double cost = 10 * Math.Max(_scale.InitialCost, _scale.Cost);
        for (int l = 0; l < argument.Length; l++)
        {
            double most = Math.Max(_scale.Costing(cost, l), 8 * _scale.Holding(l)) / Game.Limit[l];
            argument[l] = Math.Min(Math.Max(argument[l], -most), most);
        }
    }

    private void Restart()
    {
        _fallBacks += _isWarm ? 1 : 0;
        _hasPolicy = true;
        _safe.CopyFrom(_design);
        Policy.CopyFrom(_design);
        (_acceptedWhenSafe, _firming) = (Learner?.Referee.Accepted ?? 0, _riccati.Firming);
    }

    private bool NeedsFirming() => !_isStartGiven && _riccati.Firming > 1 && _guard.GrowthRate(Policy, View.WeakestMode) >= 0;

    private bool WantsRiccatiStart()
    {
        if (_isStartGiven || Model.Version == 0)
        {
            return false;
        }

        if (_isWarm)
        {
            return Learner is not null && _guard.GrowthRate(Policy) >= 0;
        }

        // An early model is acted on only if it is sound or near exact, or if waiting would let the error run away.
        return _hasPolicy || _step >= Probe.UsualSteps || _identifier.IsInformed || Model.FitError < 1e-4
            || (Model.FitError < 0.1 && _scale.Cost > 2 * _scale.InitialCost);
    }

    /// <summary>A learned policy becomes the safe one once it has brought χ home. Until then a contradiction takes it back.</summary>
    private void Supervise(Referee referee)
    {
        bool isHome = Model.Radius(View.Chi) < OperatingRegion.TerminalRadius;
        if (isHome && referee.Accepted > _acceptedWhenSafe)
        {
            _safe.CopyFrom(Policy);
            _acceptedWhenSafe = referee.Accepted;
        }
        else if (!isHome && _mayFallBack && _probation.IsContradicted(View))
        {
            _probation.Restart();
            _identifier.Contradict();
            if (referee.Accepted > _acceptedWhenSafe)
            {
                Policy.CopyFrom(_safe);
                (_acceptedWhenSafe, referee.IsInterrupted) = (referee.Accepted, true);
                _fallBacks++;
            }
        }
    }

    private IEnumerable<string> Notes()
    {
        (bool Applies, string Note)[] notes =
        [
            (!_hasPolicy, _identifier.IsInformed ? LearningNotes.NoGain : LearningNotes.NoModel),
            (_hasPolicy && Learner is not null && !HasRoomToLearn, LearningNotes.TooFewWindows(Game.Basis.Size)),
            (_hasPolicy && HasRoomToLearn && Learner is { Iteration.HasEvaluated: false }, LearningNotes.TooLittleExcitation),
            (_hasPolicy && Model.Version > 0 && _identifier.IsInformed && _guard.GrowthRate(Policy) >= 0, LearningNotes.Unstable),
            (Learner is { Iteration.HasEvaluated: true } && Learner.Windows.Count < Game.Basis.Size, LearningNotes.ModelAlone),
            (_firming > 1, LearningNotes.GainRaised),
            (_isGameUnsolvable, LearningNotes.NoGameSolution),
            (_riccati.WasSoftened, LearningNotes.GainLowered),
        ];
        return notes.Where(note => note.Applies).Select(note => note.Note);
    }
}
