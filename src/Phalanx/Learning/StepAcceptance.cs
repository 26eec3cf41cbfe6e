using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>Decides, on the guard's findings, whether the candidate becomes the policy in use, and keeps count.</summary>
internal sealed class StepAcceptance
{
    /// <summary>Policies nearer each other than this count as the same.</summary>
    public const double Converged = 2e-3;

    /// <summary>The accuracy of a roll-out: scores closer than this count as equal.</summary>
    public const double ScoreTolerance = 0.005;
    private readonly LocalGame _game;
    private readonly LocalModel _model;
    private readonly Policy _candidate;
    private readonly Policy _trial;
    private readonly Guard _guard;
    private readonly bool _isGuarded;
    private double _bestScore = double.NaN;

    public StepAcceptance(LocalGame game, LocalModel model, Policy inUse, Policy candidate, Guard guard, bool isGuarded)
    {
        _game = game;
        _model = model;
        InUse = inUse;
        _candidate = candidate;
        _guard = guard;
        _isGuarded = isGuarded;
        _trial = game.NewPolicy();
        Trying = new(Trials());
    }

    public Policy InUse { get; }

    /// <summary>Offers the candidate to the guard, and then ever shorter steps toward it.</summary>
    public Routine Trying { get; }

    /// <summary>Whether the last decision changed the policy in use.</summary>
    public bool HasAdopted { get; private set; }

    /// <summary>Set when the policy in use was changed from outside; nothing more is adopted in this round.</summary>
    public bool IsInterrupted { get; set; }

    public int Accepted { get; private set; }

    public int Rejected { get; private set; }

    /// <summary>Forgets the scores, which belong to one model.</summary>
    public void BeginRound()
    {
        _bestScore = double.NaN;
        IsInterrupted = false;
    }

    /// <summary>How much a policy differs from the candidate, over the operating region.</summary>
    public double DistanceToCandidate(Policy policy) => _game.Distance(policy, _candidate, _model.Extent, _model.G);

    /// <summary>Adopts the candidate without roll-outs, unless the model finds it less stable. Returns the work done.</summary>
    public int AdoptIfStable()
    {
        Decide(!_isGuarded || KeepsMargins(_guard.Margins(InUse), _candidate), _candidate);
        return 2 * _guard.StabilityWork;
    }

    private IEnumerable<int> Trials()
    {
        while (true)
        {
            GainMargins margins = _guard.Margins(InUse);
            yield return _guard.StabilityWork;
            if (double.IsNaN(_bestScore))
            {
                for (Routine scoring = _guard.BeginScoring(InUse); scoring.Advance();)
                {
                    yield return scoring.Work;
                }

                _bestScore = _guard.Score;
            }

            HasAdopted = false;
            int scored = 0;
            for (double share = 1; share > 1e-4 && scored < 3 && !HasAdopted; share /= 3)
            {
                _trial.SetBetween(InUse, _candidate, share);
                bool isStable = KeepsMargins(margins, _trial);
                yield return _guard.StabilityWork;
                scored += isStable ? 1 : 0;
                for (Routine scoring = _guard.BeginScoring(_trial); isStable && scoring.Advance();)
                {
                    yield return scoring.Work;
                }

                // The cost is flat at the optimum, so a full step may tie. A shortened one must gain.
                double score = isStable ? _guard.Score : double.PositiveInfinity;
                bool passes = !_isGuarded || score < _bestScore + (share == 1 ? ScoreTolerance : -ScoreTolerance);
                if (!passes && share == 1 && score < _bestScore + 0.5 && _model.IsAdversaryStrong(_game))
                {
                    // A game's policy pays some plain cost for its robustness, so it is also judged against the adversary.
                    for (Routine scoring = _guard.BeginScoring(InUse, opponent: _candidate); scoring.Advance();)
                    {
                        yield return scoring.Work;
                    }

                    double incumbent = _guard.Score;
                    for (Routine scoring = _guard.BeginScoring(_candidate, opponent: _candidate); scoring.Advance();)
                    {
                        yield return scoring.Work;
                    }

                    passes = _guard.Score < incumbent + ScoreTolerance;
                    _bestScore = passes ? score : _bestScore;
                }

                Decide(passes, _trial, isShortened: share < 1);
                _bestScore = passes ? Math.Min(_bestScore, score) : _bestScore;
            }

            yield return Routine.End;
        }
    }

    private bool KeepsMargins(GainMargins incumbent, Policy policy) => _guard.Margins(policy).Keeps(incumbent, _guard.Sufficient);

    private void Decide(bool passes, Policy policy, bool isShortened = false)
    {
        HasAdopted = passes && !IsInterrupted;
        if (HasAdopted)
        {
            InUse.CopyFrom(policy);
            Accepted++;
        }
        else if (!isShortened)
        {
            Rejected++;
        }
    }
}
