using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Learning;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Options;
using Phalanx.Signals;

namespace Phalanx.Stages.Supervision;

/// <summary>
/// Makes the policies of <c>irl</c>, and of <c>riccati</c>, which has no learner: a Riccati start while the model is in doubt, then
/// guarded policy iteration. With a given start, it never jumps to a Riccati solution.
/// </summary>
internal sealed class PolicyDesign
{
    /// <summary>
    /// A start that is not robust gets a discount of this much per step for each state, since each brings doubtful couplings; and four
    /// times as much each time that fails.
    /// </summary>
    private const double FirstDiscount = 0.00065;
    private const int DiscountTries = 4;

    /// <summary>Two starts agree if they differ by less than this share, which changes the cost by about its square.</summary>
    private const double Agreement = 0.25;
    private readonly LocalGame _game;
    private readonly Design _design;
    private readonly LocalModel _model;
    private readonly Policy _played;
    private readonly Policy _inUse;
    private readonly Policy _safe;
    private readonly Policy _start;
    private readonly Policy _riccatiPolicy;
    private readonly Policy _lastStart;
    private readonly Policy _discounted;
    private readonly RiccatiStart _riccati;
    private readonly Guard _guard;
    private readonly ModelUncertainty _doubt;
    private readonly SeenRange _seen;
    private readonly LearningOptions _options;
    private readonly bool _isCompensated;
    private readonly bool _hasFollowerNeighbors;
    private bool _isGameSolvable = true;
    private bool _isStabilizable;
    private int _acceptedWhenSafe;
    private int _fallBacks;
    private double _raisedBy = 1;
    private double _weakestMode = 1;
    private readonly double[] _holdingInput;

    public PolicyDesign(AgentSetup setup, ControllerOptions options, Design design, bool isStartGiven)
    {
        LocalGame game = _game = design.Game;
        Policy played = _played = design.Policy;
        _design = design;
        _model = design.Local;
        _holdingInput = new double[setup.Inputs];
        _inUse = game.NewPolicy();
        _inUse.CopyFrom(played);
        _options = options.Learning;
        _isCompensated = options.Compensates;
        _hasFollowerNeighbors = setup.StrongestMode > 1;
        IsStartGiven = isStartGiven;
        _safe = game.NewPolicy();
        _safe.CopyFrom(played);
        _start = played.Higher?.Degree > 2 ? game.NewGrowingPolicy() : game.NewPolicy();
        _start.CopyFrom(played);
        _riccatiPolicy = game.NewPolicy();
        _lastStart = game.NewPolicy();
        _discounted = game.NewPolicy();
        SeededRandom random = new(setup.Seed, "controller", setup.Id);
        _riccati = new(game, _model, setup.StrongestMode, setup.Depot);
        _guard = new(game, _model, setup.StrongestMode, random);
        _doubt = new(game, _model, random);
        bool learns = options.Kind == ControllerKind.Irl && _options.Gain != 0;
        Learner = learns ? new(game, _model, _inUse, _guard, _options, random, setup.Depot) : null;
        _seen = new(game.States, new(setup.Seed, "starts", setup.Id));
        bool mayGrow = _options.Grow != false && options.Critic.IsQuadratic && HigherTerms.MostDegreeFor(game.States) > 2;
        Growth = learns && mayGrow ? new(game, _model, _guard, _seen, _inUse, played, _options.ReplayPowers, setup.Depot) : null;
        Starting = new(Starts());
        Improving = new(Improvements());
    }

    public bool IsStartGiven { get; }

    public CriticLearner? Learner { get; }

    public CriticGrowth? Growth { get; }

    /// <summary>Designs for a model that is still in doubt, and finds out whether it <see cref="IsRobust"/>.</summary>
    public Routine Starting { get; }

    /// <summary>Improves the policy on a model that is trusted.</summary>
    public Routine Improving { get; }

    /// <summary>Whether the last Riccati start is stable on every model tried that the data cannot rule out.</summary>
    public bool IsRobust { get; private set; }

    /// <summary>One fit can be lucky. This is whether the start before was robust too, and much the same.</summary>
    public bool IsConfirmed { get; private set; }

    /// <summary>The slowest time constant of the model under that start, in steps.</summary>
    public double Horizon => -1 / (_guard.GrowthRate(_riccatiPolicy) * _model.Period);

    private bool HasRoomToLearn => !(_options.ReplaySize < _game.Basis.Size);

    private int Accepted => (Learner?.Acceptance.Accepted ?? 0) + (Growth?.Accepted ?? 0);

    public bool IsGrowing { get; private set; }

    public void Record(long step, TeamError team, Trim trim, ReadOnlySpan<double> g, bool isWanted)
    {
        _weakestMode = team.WeakestMode;
        Dense.Copy(_holdingInput, trim.HoldingInput);
        Learner?.Record(step, team, g, isWanted);
        if (isWanted)
        {
            _seen.Observe(team.Chi);
        }
    }

    /// <summary>Lets the critic grow until so much work is done in all, and returns how much that is.</summary>
    public int Grow(int work, int most)
    {
        IsGrowing = IsGrowing || (Growth is { IsDue: true } && !Learner!.Iteration.RestsOnMeasurements);
        for (; IsGrowing && work < most; work += Growth.Growing.Work)
        {
            IsGrowing = Growth!.Growing.Advance();
        }

        return work;
    }

    /// <summary>Hands the best policy so far to the design.</summary>
    public void Publish()
    {
        _played.CopyFrom(Growth?.Grown ?? _inUse);
        _design.IsRobust = IsRobust;
    }

    public bool HasPointMoved(Trim trim) => _doubt.HasMoved(trim, _inUse);

    /// <summary>A learned policy becomes the safe one once it has brought χ to the slot.</summary>
    public void Confirm()
    {
        if (Accepted > _acceptedWhenSafe)
        {
            _safe.CopyFrom(_inUse);
            _acceptedWhenSafe = Accepted;
        }
    }

    /// <summary>Takes back what was learned since the safe policy.</summary>
    public void FallBack()
    {
        Learner?.Iteration.DoubtMeasurements();
        if (Accepted > _acceptedWhenSafe && !_options.Without.HasFlag(Ablation.Guard))
        {
            _inUse.CopyFrom(_safe);
            Growth?.Drop();
            _acceptedWhenSafe = Accepted;
            Learner!.Acceptance.IsInterrupted = true;
            _fallBacks++;
        }
    }

    public ControllerReport Complete(ControllerReport report) => report with
    {
        Accepted = Accepted,
        Rejected = Learner?.Acceptance.Rejected ?? 0,
        FallBacks = _fallBacks,
        StartCost = CostOf(_start),
        FinalCost = CostOf(_played),
        MeasuredWindows = Learner?.Windows.Count ?? 0,
        ModelWindows = Learner is { Iteration: { HasEvaluated: true, RestsOnMeasurements: false } } ? Learner.ModelWindows : 0,
        Notes = [.. report.Notes, .. _design.Phase == Phase.Probing ? [DoubtNote()] : Notes()],
    };

    private IEnumerable<int> Starts()
    {
        while (true)
        {
            yield return Prepare();
            bool wasRobust = IsRobust;
            _lastStart.CopyFrom(_riccatiPolicy);
            IsRobust = _isStabilizable = _riccati.TryDesign(_riccatiPolicy, _weakestMode);
            yield return _riccati.Work;
            for (int draw = 0; IsRobust && draw < ModelUncertainty.Draws; draw++)
            {
                IsRobust = _doubt.IsStableOnPlausible(_riccatiPolicy, draw);
                yield return _doubt.Work;
            }

            IsConfirmed = wasRobust && IsRobust && _game.Distance(_lastStart, _riccatiPolicy, _model.Extent, _model.G) < Agreement;
            bool isStarted = IsStartGiven || IsRobust;
            if (IsRobust && !IsStartGiven)
            {
                Adopt(_riccatiPolicy);
            }

            // A gain that reaches a state through a weak, doubtful coupling is huge. Under a discount that is not worth the effort.
            for (int tries = 0; !isStarted && tries < DiscountTries; tries++)
            {
                isStarted = _riccati.TryDesign(_discounted, discount: Math.ScaleB(FirstDiscount * _game.States, 2 * tries) / _model.Period);
                Adopt(isStarted ? _discounted : _inUse);
                yield return _riccati.Work;
            }

            _start.CopyFrom(IsStartGiven ? _start : _inUse);
            yield return Routine.End;
        }
    }

    private IEnumerable<int> Improvements()
    {
        while (true)
        {
            yield return Prepare();

            // For a given start, the Riccati gain is only a yardstick: learning need keep no wider margins than it has.
            if (!IsStartGiven || _hasFollowerNeighbors)
            {
                _isStabilizable = _riccati.TryDesign(_riccatiPolicy, _weakestMode);
                yield return _riccati.Work;
                _guard.Sufficient = _isStabilizable ? _guard.Margins(_riccatiPolicy) : null;
                yield return _guard.StabilityWork;
            }

            if (!IsStartGiven && _isStabilizable)
            {
                // The policy in use was made for an older model or another point. The new Riccati gain replaces it if it is lost
                // there, or costs clearly more. One that has lost that trial is not tried again.
                bool isBetter = !(_guard.GrowthRate(_inUse, _riccati.RaisedBy > 1 ? _weakestMode : 1) < 0);
                _fallBacks += isBetter ? 1 : 0;
                if (!isBetter && IsNew(_inUse) && IsNew(_lastStart))
                {
                    _lastStart.CopyFrom(_riccatiPolicy);
                    for (Routine scoring = _guard.BeginScoring(_inUse); scoring.Advance();)
                    {
                        yield return scoring.Work;
                    }

                    double incumbent = _guard.Score;
                    for (Routine scoring = _guard.BeginScoring(_riccatiPolicy); scoring.Advance();)
                    {
                        yield return scoring.Work;
                    }

                    isBetter = _guard.Score < incumbent - StepAcceptance.ScoreTolerance && !Learner!.Iteration.RestsOnMeasurements;
                }

                if (isBetter)
                {
                    Adopt(_riccatiPolicy);
                }
            }

            // What was learned on an earlier model may be lost on this one, where the given start is not.
            if (IsStartGiven && !Learner!.Iteration.RestsOnMeasurements
                && !(_guard.GrowthRate(_inUse) < 0) && _guard.GrowthRate(_start) < 0)
            {
                _safe.CopyFrom(_start);
                _inUse.CopyFrom(_start);
                _fallBacks++;
            }

            while (HasRoomToLearn && Learner!.Iteration.Improving.Advance())
            {
                yield return Learner.Iteration.Improving.Work;
            }

            // Grown terms come from the model, which the measurements have then shown to be off.
            if (Learner!.Iteration.RestsOnMeasurements)
            {
                Growth?.Drop();
            }

            yield return Routine.End;
        }
    }

    /// <summary>Sets the game up about the operating point, and returns the work done.</summary>
    private int Prepare()
    {
        for (int l = 0; l < _game.Inputs && _isCompensated; l++)
        {
            _game.Center[l] = _game.Ranges[l].Admit(_holdingInput[l]);
        }

        if (!_model.HasAdversary)
        {
            return 0;
        }

        _isGameSolvable = _riccati.EnsureSolvable();
        return _riccati.Work;
    }

    /// <summary>Whether the Riccati gain is so far from a policy that a roll-out could tell their costs apart.</summary>
    private bool IsNew(Policy known) =>
        !(Math.Pow(_game.Distance(known, _riccatiPolicy, _model.Extent, _model.G), 2) <= StepAcceptance.ScoreTolerance);

    private void Adopt(Policy policy)
    {
        _safe.CopyFrom(policy);
        _inUse.CopyFrom(policy);
        _acceptedWhenSafe = Accepted;
        _raisedBy = _riccati.RaisedBy;
    }

    private double? CostOf(Policy policy) =>
        Learner is not null && _design.Phase != Phase.Probing && _model.Version > 0 ? _guard.Cost(policy, _seen.First) : null;

    private string DoubtNote() =>
        !_design.HasModel || _options.ProbeAmplitude == 0 || _options.ProbeDuration is not null ? LearningNotes.TooLittleExcitation
        : _design.HasResponded ? LearningNotes.StillInDoubt
        : LearningNotes.NoResponse;

    private IEnumerable<string> Notes()
    {
        bool isUnstable = !(_guard.GrowthRate(_inUse) < 0);
        (bool Applies, string Note)[] notes =
        [
            (Learner is not null && !HasRoomToLearn, LearningNotes.TooFewWindows(_game.Basis.Size)),
            (isUnstable, _isStabilizable || IsStartGiven ? LearningNotes.Unstable : LearningNotes.NoGain),
            (Learner is { Iteration.HasEvaluated: true, Windows.Count: 0 } && _design.Model.Saved is null, LearningNotes.ModelAlone),
            (_raisedBy > 1, LearningNotes.GainRaised),
            (!_isGameSolvable, LearningNotes.NoGameSolution),
            (_riccati.WasSoftened, LearningNotes.GainLowered),
        ];
        return notes.Where(note => note.Applies).Select(note => note.Note);
    }
}
