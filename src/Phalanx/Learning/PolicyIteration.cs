using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>Improves the policy in use, on one model and one set of windows, for as long as the guard agrees.</summary>
internal sealed class PolicyIteration
{
    private const int MostIterations = 25;
    private const double Converged = 2e-3;

    /// <summary>Policy iteration is Newton's method, so after a step this short little is left.</summary>
    private const double LastStep = 0.02;

    /// <summary>The accuracy of a roll-out: scores closer than this count as equal.</summary>
    private const double ScoreTolerance = 0.005;
    private readonly LocalGame _game;
    private readonly LocalModel _model;
    private readonly Policy _inUse;
    private readonly WindowRecorder _measured;
    private readonly WindowPricer _pricer;
    private readonly Coverage _coverage;
    private readonly PolicyEvaluation _evaluation;
    private readonly Guard _guard;
    private readonly bool _isGuarded;
    private readonly Routine _fromMeasurements;
    private readonly Routine _trying;
    private readonly Routine _stabilizing;
    private double _bestScore;
    private bool _isAdopted;

    public PolicyIteration(
        LocalGame game, LocalModel model, Policy inUse, WindowRecorder measured, WindowPricer pricer, Guard guard, Coverage coverage,
        PolicyEvaluation evaluation, bool isGuarded)
    {
        (_game, _model, _inUse, _measured, _pricer, _guard) = (game, model, inUse, measured, pricer, guard);
        (_coverage, _evaluation, _isGuarded) = (coverage, evaluation, isGuarded);
        _fromMeasurements = new(MeasuredPasses());
        _trying = new(Trials());
        _stabilizing = new(StabilizingPasses());
        Improving = new(Passes());
    }

    public Routine Improving { get; }

    /// <summary>Set when the policy in use was changed from outside; the pass then ends without adopting anything.</summary>
    public bool IsInterrupted { get; set; }

    /// <summary>Set when newer data are waiting; the pass then ends after the present iteration.</summary>
    public bool IsStale { get; set; }

    public int Accepted { get; private set; }

    public int Rejected { get; private set; }

    /// <summary>Whether the policy in use was learned from measured windows alone.</summary>
    public bool RestsOnMeasurements { get; private set; }

    /// <summary>Whether any stack has determined all the weights.</summary>
    public bool HasEvaluated { get; private set; }

    private IEnumerable<int> Passes()
    {
        while (true)
        {
            (IsInterrupted, IsStale) = (false, false);
            while (_stabilizing.Advance())
            {
                yield return _stabilizing.Work;
            }

            while (_fromMeasurements.Advance())
            {
                yield return _fromMeasurements.Work;
            }

            _bestScore = double.NaN;
            _coverage.Reach = Math.Min(1, 2 * _coverage.Reach);
            for (int iteration = 0, refusals = 0; iteration < MostIterations && refusals < 4 && !RestsOnMeasurements && !IsInterrupted && (iteration == 0 || !IsStale); iteration++)
            {
                BeginEvaluation(_inUse, measuredOnly: false);
                while (_evaluation.Evaluating.Advance())
                {
                    yield return _evaluation.Evaluating.Work;
                }

                HasEvaluated |= _evaluation.Succeeded;
                double distance = Distance(_inUse, _evaluation.Candidate);
                if (!_evaluation.Succeeded || !(distance >= Converged))
                {
                    break;
                }

                while (_trying.Advance())
                {
                    yield return _trying.Work;
                }

                if (_isAdopted && distance < LastStep)
                {
                    break;
                }

                if (!_isAdopted)
                {
                    // Nearer the origin the value is nearer a quadratic, and the basis fits it better.
                    _coverage.Reach = Math.Max(0.4 * _coverage.Reach, 1e-3);
                    refusals++;
                }
            }

            yield return Routine.End;
        }
    }

    /// <summary>Offers the candidate to the guard, and then shorter steps toward it.</summary>
    private IEnumerable<int> Trials()
    {
        while (true)
        {
            int margins = _guard.Margins(_inUse) | 1;
            yield return _guard.StabilityWork;
            if (double.IsNaN(_bestScore))
            {
                BeginScoring(_inUse, opponent: null);
                while (_guard.Scoring.Advance())
                {
                    yield return _guard.Scoring.Work;
                }

                _bestScore = _guard.Score;
            }

            _isAdopted = false;
            int scored = 0;
            for (double share = 1; share > 1e-4 && scored < 3 && !_isAdopted; share /= 3)
            {
                _guard.Subject.SetBetween(_inUse, _evaluation.Candidate, share);
                bool isStable = (margins & ~_guard.Margins(_guard.Subject)) == 0;
                yield return _guard.StabilityWork;
                _guard.Opponent = null;
                scored += isStable ? 1 : 0;
                while (isStable && _guard.Scoring.Advance())
                {
                    yield return _guard.Scoring.Work;
                }

                double score = isStable ? _guard.Score : double.PositiveInfinity;
                bool passes = !_isGuarded || score < _bestScore + (share == 1 ? ScoreTolerance : -ScoreTolerance);
                if (!passes && share == 1 && score < _bestScore + 0.5 && _model.IsAdversaryStrong(_game))
                {
                    // A game's policy pays some plain cost for its robustness, so it is also judged against the adversary.
                    BeginScoring(_inUse, _evaluation.Candidate);
                    while (_guard.Scoring.Advance())
                    {
                        yield return _guard.Scoring.Work;
                    }

                    double incumbent = _guard.Score;
                    BeginScoring(_evaluation.Candidate, _evaluation.Candidate);
                    while (_guard.Scoring.Advance())
                    {
                        yield return _guard.Scoring.Work;
                    }

                    passes = _guard.Score < incumbent + ScoreTolerance;
                    _bestScore = passes ? score : _bestScore;
                }

                Decide(passes, _guard.Subject);
                _bestScore = passes ? Math.Min(_bestScore, score) : _bestScore;
            }

            yield return Routine.End;
        }
    }

    /// <summary>
    /// Iterates on the measured windows alone, away from the actuator. They win if they fit the Bellman equation, allowing for
    /// how weakly they determine the weights, clearly better than the model fits them.
    /// </summary>
    private IEnumerable<int> MeasuredPasses()
    {
        while (true)
        {
            bool wins = false;
            double previous = double.PositiveInfinity;
            for (int iteration = 0; iteration < 12 && _measured.Count >= 2 * _game.Basis.Size; iteration++)
            {
                BeginEvaluation(iteration == 0 ? _inUse : _evaluation.Candidate, measuredOnly: true);
                while (_evaluation.Evaluating.Advance())
                {
                    yield return _evaluation.Evaluating.Work;
                }

                double uncertainty = _evaluation.Residual / Math.Sqrt(_evaluation.Excitation);
                if (!_evaluation.Succeeded || _evaluation.Misfit < 2e-3 || (iteration > 1 && uncertainty > Math.Max(0.7 * previous, 0.1)))
                {
                    break;
                }

                if (Distance(_evaluation.Target, _evaluation.Candidate) < Converged)
                {
                    wins = uncertainty < Math.Min(0.5 * _evaluation.Misfit, 0.1);
                    break;
                }

                previous = uncertainty;
            }

            if (wins && Distance(_inUse, _evaluation.Candidate) >= Converged)
            {
                // The model is known to be off here, so it only vetoes what it finds unstable.
                wins = !_isGuarded || ((_guard.Margins(_inUse) | 1) & ~_guard.Margins(_evaluation.Candidate)) == 0;
                Decide(wins, _evaluation.Candidate);
                yield return 2 * _guard.StabilityWork;
            }

            RestsOnMeasurements = wins;
            HasEvaluated |= wins;
            yield return Routine.End;
        }
    }

    /// <summary>
    /// An unstable policy has no value, but it has a discounted one. Iterating under a discount just above the growth rate
    /// lowers that rate step by step until the policy is stable.
    /// </summary>
    private IEnumerable<int> StabilizingPasses()
    {
        Policy current = _game.NewPolicy();
        while (true)
        {
            current.CopyFrom(_inUse);
            double growth = _guard.GrowthRate(current), margin = Math.Max(0.2 * growth, 1e-3 / _model.Period);
            double reach = _coverage.Reach;
            _coverage.Reach = 1e-3;
            for (int iteration = 0; iteration < 2 * MostIterations && growth >= 0 && double.IsFinite(growth); iteration++)
            {
                BeginEvaluation(current, measuredOnly: false);
                _pricer.Discount = 2 * (growth + margin);
                while (_evaluation.Evaluating.Advance())
                {
                    yield return _evaluation.Evaluating.Work;
                }

                if (!_evaluation.Succeeded)
                {
                    break;
                }

                current.CopyFrom(_evaluation.Candidate);
                double next = _guard.GrowthRate(current);
                margin *= next > 0.9 * growth ? 0.5 : 1;
                growth = next;
                yield return _guard.StabilityWork;
                if (growth < 0)
                {
                    Decide(true, current);
                }
            }

            (_pricer.Discount, _coverage.Reach) = (0, reach);
            yield return Routine.End;
        }
    }

    private void BeginEvaluation(Policy policy, bool measuredOnly)
    {
        _evaluation.Target.CopyFrom(policy);
        _evaluation.MeasuredOnly = measuredOnly;
    }

    private void BeginScoring(Policy policy, Policy? opponent)
    {
        _guard.Subject.CopyFrom(policy);
        _guard.Opponent = opponent;
    }

    private void Decide(bool passes, Policy policy)
    {
        _isAdopted = passes && !IsInterrupted;
        if (_isAdopted)
        {
            _inUse.CopyFrom(policy);
            Accepted++;
        }
        else
        {
            Rejected++;
        }
    }

    private double Distance(Policy from, Policy to) => _game.Distance(from, to, _model.Extent, _model.G);
}
