using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Learning;
using Phalanx.Learning.Generators;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Options;
using Phalanx.Signals;

namespace Phalanx.Stages.Supervision;

/// <summary>
/// Makes the policies of <c>irl</c>: generators propose, and one <see cref="PolicySelector"/> decides. <c>riccati</c> has the first
/// generator alone.
/// </summary>
internal sealed class PolicyDesign
{
    private readonly Design _design;
    private readonly LearningOptions _options;
    private readonly Guard _guard;
    private readonly PolicySelector _selector;
    private readonly RiccatiStart _riccati;
    private readonly StartGenerator _start;
    private readonly CriticGrowth? _growth;
    private readonly Exploration? _exploration;
    private readonly SeenRange _seen;
    private readonly double[]? _holdingInput;
    private bool _isGameSolvable = true;

    public PolicyDesign(AgentSetup setup, ControllerOptions options, Design design, bool isStartGiven)
    {
        (LocalGame game, LocalModel model) = (design.Game, design.Local);
        SeededRandom random = new(setup.Seed, "controller", setup.Id);
        _design = design;
        _options = options.Learning;
        _holdingInput = options.Compensates ? new double[setup.Inputs] : null;
        _seen = new(game.States, new(setup.Seed, "starts", setup.Id));
        _guard = new(game, model, setup.StrongestMode, random) { FirstError = _seen.First };
        _selector = new(game, _guard, design.Policy, isGuarded: !_options.Without.HasFlag(Ablation.Guard));
        _riccati = new(game, model, setup.StrongestMode, setup.Depot);
        _start = new(game, model, _selector, _guard, _riccati, design.Policy) { IsGiven = isStartGiven };
        bool learns = options.Kind == ControllerKind.Irl && _options.Gain != 0;
        bool mayGrow = _options.Grow != false && options.Critic.IsQuadratic && HigherTerms.MostDegreeFor(game.States) > 2;
        Learner = learns ? new(game, model, _selector, _guard, _options, random, setup.Depot) : null;
        _growth = learns && mayGrow ? new(game, model, _selector, _guard, _seen, design.Policy, _options.ReplayPowers, setup.Depot) : null;
        bool explores = learns && design.Model.Saved is null && _options is { ProbeDuration: null, ProbeAmplitude: null }
            && options.Deadline is null;
        _exploration = explores ? new(game, model, _guard) : null;
        if (_growth is null)
        {
            _selector.DropGrown();
        }

        Designing = new(Passes());
    }

    public bool IsStartGiven => _start.IsGiven;

    public CriticLearner? Learner { get; }

    /// <summary>Lets the generators propose: the start alone while the model is uncertain.</summary>
    public Routine Designing { get; }

    /// <inheritdoc cref="StartGenerator.Horizon"/>
    public double Horizon => _start.Horizon;

    public bool IsGrowing { get; private set; }

    private bool HasRoomToLearn => !(_options.ReplaySize < _design.Game.Basis.Size);

    public void Record(long step, TeamError team, Trim trim, ReadOnlySpan<double> g, bool isWanted)
    {
        _guard.WeakestMode = team.WeakestMode;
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
        IsGrowing = IsGrowing || (_growth is { IsDue: true } && !Learner!.RestsOnMeasurements);
        for (; IsGrowing && work < most; work += _growth.Proposing.Work)
        {
            IsGrowing = _growth!.Proposing.Advance();
        }

        return work;
    }

    /// <summary>Hands the best policy so far to the design.</summary>
    public void Publish()
    {
        _design.Policy.CopyFrom(_selector.Grown ?? _selector.InUse);
        _exploration?.Shares.CopyTo(_design.ExploringShares, 0);
        _design.TimeConstant = _exploration?.TimeConstant ?? 0;
        _design.IsRobust = _start.IsRobust;
        _design.RestsOnMeasurements = Learner is { RestsOnMeasurements: true };
    }

    public bool HasPointMoved(Trim trim) => _guard.Uncertainty.HasMoved(trim, _selector.InUse);

    /// <summary>Call it while χ is at the slot.</summary>
    public void Confirm()
    {
        _selector.Confirm();
        _exploration?.End();
    }

    /// <summary>
    /// Call it when the model takes the inputs to act otherwise, since the measured windows had them taken out the old way.
    /// </summary>
    public void ForgetWindows() => Learner?.Windows.Clear();

    /// <summary>Call it when the machine has contradicted the model.</summary>
    public void FallBack()
    {
        Learner?.DistrustMeasurements();
        if (_selector.FallBack())
        {
            _growth?.Drop();
        }
    }

    public ControllerReport Complete(ControllerReport report) => Noted(report with
    {
        Accepted = _selector.Accepted,
        Rejected = _selector.Rejected,
        FallBacks = _selector.FallBacks,
        StartCost = CostOf(_start.Start),
        FinalCost = CostOf(_design.Policy),
        MeasuredWindows = Learner?.Windows.Count ?? 0,
        ModelWindows = Learner?.ModelWindows ?? 0,
    });

    private IEnumerable<int> Passes()
    {
        while (true)
        {
            yield return SetUpGame();
            _selector.BeginRound();
            bool isTrusted = _design.Phase != Phase.Probing;

            // A model that the measurements have beaten has no say over their policy.
            Routine start = isTrusted ? _start.Proposing : _start.Starting;
            while (Learner is not { RestsOnMeasurements: true } && start.Advance())
            {
                yield return start.Work;
            }

            while (isTrusted && HasRoomToLearn && Learner!.Proposing.Advance())
            {
                yield return Learner.Proposing.Work;
            }

            if (Learner is { RestsOnMeasurements: true })
            {
                _growth?.Drop();
            }

            _growth?.Reconsider();
            _exploration?.Price(_selector.InUse);
            yield return Routine.End;
        }
    }

    /// <summary>Sets the game up about the operating point, and returns the work done.</summary>
    private int SetUpGame()
    {
        for (int l = 0; l < _holdingInput?.Length; l++)
        {
            _design.Game.Center[l] = _design.Game.Ranges[l].Admit(_holdingInput[l]);
        }

        if (!_design.Local.HasAdversary)
        {
            return 0;
        }

        _isGameSolvable = _riccati.EnsureSolvable();
        return _riccati.Work;
    }

    private double? CostOf(Policy policy) =>
        Learner is not null && _design.Phase != Phase.Probing && _design.Local.Version > 0 ? _guard.Cost(policy, _seen.First) : null;

    private ControllerReport Noted(ControllerReport report) => _design.Phase == Phase.Probing
        ? report.Noting(
            true,
            !_design.HasModel || _options.ProbeAmplitude == 0 || _options.ProbeDuration is not null ? LearningNotes.TooLittleExcitation
            : _design.HasResponded ? LearningNotes.StillUncertain
            : LearningNotes.NoResponse)
        : report
            .Noting(Learner is not null && !HasRoomToLearn, LearningNotes.TooFewWindows(_design.Game.Basis.Size))
            .Noting(
                !(_guard.GrowthRate(_selector.InUse) < 0),
                _start.IsStabilizable || IsStartGiven ? LearningNotes.Unstable : LearningNotes.NoGain)
            .Noting(Learner is { HasEvaluated: true, Windows.Count: 0 } && _design.Model.Saved is null, LearningNotes.ModelAlone)
            .Noting(_start.WasRaised, LearningNotes.GainRaised)
            .Noting(!_isGameSolvable, LearningNotes.NoGameSolution)
            .Noting(_riccati.WasSoftened, LearningNotes.GainLowered);
}
