using Phalanx.Critics;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Learning.Generators;

/// <summary>
/// Grows a critic beyond the quadratic one, two degrees at a time, for as long as that lowers the cost of roll-outs on the model. It
/// proposes each policy that is worth its terms.
/// </summary>
internal sealed class CriticGrowth
{
    /// <summary>A plant counts as linear while its curvature adds less than this share to the closed loop's rate.</summary>
    private const double LeastCurvature = 0.05;

    /// <summary>The share of the cost that growing must save, and that two more degrees must, to be worth the terms.</summary>
    private const double LeastGain = 0.02, LeastGainOfDegree = 0.01;

    /// <summary>A step that saves less than this share is the last at its degree.</summary>
    private const double LastStep = 0.003;

    /// <summary>A step is cut until it lowers the cost, but not below this share.</summary>
    private const double ShortestStep = 0.1;

    /// <summary>Growth starts two degrees above the quadratic critic, and takes at most so many steps of policy iteration.</summary>
    private const int FirstDegree = 4, MostSteps = 40;
    private readonly LocalGame _game;
    private readonly LocalModel _model;
    private readonly Guard _guard;
    private readonly SeenRange _seen;
    private readonly PolicySelector _selector;
    private readonly Proposal _proposal;
    private readonly Loan<Drafts> _drafts;
    private readonly PathFit _fit;
    private readonly PathScore _score;
    private readonly Routine _resuming;
    private readonly Routine _stepping;
    private int _version;

    /// <summary>Whether the draft holds terms that an earlier pass had not finished with.</summary>
    private bool _hasDraft;
    private double _best;
    private double _toBeat;

    /// <summary>It starts from the grown terms of <paramref name="start"/>, if it has any.</summary>
    public CriticGrowth(
        LocalGame game, LocalModel model, PolicySelector selector, Guard guard, SeenRange seen, Policy start, TwoPowers powers,
        Depot? depot)
    {
        _game = game;
        _model = model;
        _guard = guard;
        _seen = seen;
        _selector = selector;
        _proposal = new(selector, Evidence.HigherDegree);
        _drafts = new(depot, new(game.Basis.Size, game.States, game.Inputs), () => new(game));

        // Saved terms are judged where they were learned, however little a resumed controller moves.
        seen.Include(start.Higher!.Low);
        seen.Include(start.Higher.High);
        _fit = new(game, model, guard.RollOut, powers, start.Weights.Length + start.Higher.Weights.Length, depot);
        _score = new(model, seen, guard.RollOut, _fit);
        _resuming = new(Resumptions());
        _stepping = new(Steps());
        Proposing = new(Passes());
    }

    /// <summary>One pass serves one model, and ends early if that changes.</summary>
    public Routine Proposing { get; }

    /// <summary>Whether the model has changed since the last pass began.</summary>
    public bool IsDue => _version != _model.Version;

    private Policy? Grown => _selector.Grown;

    /// <summary>Whether there is nothing to go on from. A drop can make it so in the middle of a pass.</summary>
    private bool IsFresh => Grown is null && !_hasDraft;

    private Policy Draft => _drafts.Value.Draft;

    private Policy Trial => _drafts.Value.Trial;

    private HigherTerms Terms => Draft.Higher!;

    /// <summary>Goes back to the quadratic policy.</summary>
    public void Drop()
    {
        Forget();
        _version = 0;
    }

    private IEnumerable<int> Passes()
    {
        while (true)
        {
            _version = _model.Version;
            _seen.Fix(_model);
            bool goesOn = Dense.MaxAbs(_selector.InUse.Gain) == 0 && !_model.IsAdversaryStrong(_game) && IsCurved();
            if (!goesOn)
            {
                Forget();
            }

            while (goesOn && _resuming.Advance())
            {
                yield return _resuming.Work;
            }

            double atLastDegree = _toBeat;
            goesOn = goesOn && _hasDraft && _fit.Regret > (Grown is null ? LeastGain : LeastGainOfDegree);
            for (int step = 0; goesOn && step < MostSteps && !IsDue; step++)
            {
                double before = _best;
                while (_stepping.Advance())
                {
                    yield return _stepping.Work;
                }

                bool isWorthItsDegree = _best < atLastDegree - LeastGainOfDegree;
                bool isBetter = _best < before && _best < _toBeat - LeastGain;
                bool isOffered = isBetter && (isWorthItsDegree || Terms.Degree == Grown?.Higher!.Degree);
                for (Routine deciding = _proposal.Of(Draft); isOffered && deciding.Advance();)
                {
                    yield return deciding.Work;
                }

                if (!(_best < before - LastStep))
                {
                    goesOn = Terms.Degree < Terms.MostDegree && isWorthItsDegree;
                    atLastDegree = _best;
                    Terms.SetDegree(goesOn ? Math.Min(Terms.Degree + 2, Terms.MostDegree) : Terms.Degree);
                    for (Routine scoring = _score.Begin(Draft); goesOn && scoring.Advance();)
                    {
                        yield return scoring.Work;
                    }
                }
            }

            _fit.End();
            if (!_hasDraft)
            {
                _drafts.Return();
            }

            yield return Routine.End;
        }
    }

    /// <summary>Scores the quadratic policy, and goes on with the grown one or the draft only if that is still better.</summary>
    private IEnumerable<int> Resumptions()
    {
        while (true)
        {
            Trial.CopyFrom(_selector.InUse);
            for (Routine scoring = _score.Begin(Trial, leastRegret: IsFresh ? LeastGain / 2 : 0); scoring.Advance();)
            {
                yield return scoring.Work;
            }

            _toBeat = _score.Mean;
            bool isFresh = IsFresh, hasRegret = _fit.Regret > LeastGain && !double.IsNaN(_toBeat);
            if (!isFresh)
            {
                Draft.CopyFrom(Grown ?? Draft);
                _hasDraft = true;
                Terms.MoveTo(_seen.Low, _seen.High);
                for (Routine scoring = _score.Begin(Draft); scoring.Advance();)
                {
                    yield return scoring.Work;
                }
            }

            if (!IsDue && (isFresh || !(_score.Mean < _toBeat && KeepsMargins(Draft))))
            {
                Forget();
                _hasDraft = hasRegret;
                Draft.CopyFrom(_selector.InUse);
                _seen.Low.CopyTo(Terms.Low, 0);
                _seen.High.CopyTo(Terms.High, 0);
                Terms.SetDegree(Math.Min(FirstDegree, Terms.MostDegree));
                for (Routine scoring = _score.Begin(Draft); hasRegret && scoring.Advance();)
                {
                    yield return scoring.Work;
                }
            }

            _best = _score.Mean;
            yield return Routine.End;
        }
    }

    /// <summary>One step of policy iteration from the draft, shortened until it lowers the cost.</summary>
    private IEnumerable<int> Steps()
    {
        while (true)
        {
            yield return _fit.Flow(_drafts.Value.Move);
            bool isOver = !(_fit.Regret > LastStep);
            for (double share = 1; !isOver && share > ShortestStep && !IsDue; share /= PolicySelector.Backtracking)
            {
                Trial.CopyFrom(Draft);
                Dense.AddScaled(Trial.Weights, share, _drafts.Value.Move);
                Dense.AddScaled(Trial.Higher!.Weights, share, _drafts.Value.Move.AsSpan(Trial.Weights.Length));
                bool isStable = KeepsMargins(Trial);
                yield return 2 * _guard.StabilityWork;
                for (Routine scoring = _score.Begin(Trial); isStable && scoring.Advance();)
                {
                    yield return scoring.Work;
                }

                isOver = isStable && _score.Mean < _best && !IsDue;
                if (isOver)
                {
                    Draft.CopyFrom(Trial);
                    _best = _score.Mean;
                }
            }

            yield return Routine.End;
        }
    }

    private void Forget()
    {
        _selector.DropGrown();
        _hasDraft = false;
    }

    private bool KeepsMargins(Policy policy) => _guard.StableModes(policy).Include(_guard.StableModes(_selector.InUse) | Modes.Own);

    private bool IsCurved()
    {
        Span<double> linear = stackalloc double[_game.States], rate = stackalloc double[_game.States];
        Trial.CopyFrom(_selector.InUse);
        for (int k = 0; k < _seen.Count; k++)
        {
            ReadOnlySpan<double> start = _seen.Start(k);
            _guard.RollOut.Evaluate(Trial, null, start, rate);
            linear.Clear();
            Dense.AddProduct(linear, 1, _model.Jacobian, start);
            Dense.AddProduct(linear, 1, _model.G, _game.Command);
            Dense.AddScaled(rate, -1, linear);
            if (_model.Radius(rate) > LeastCurvature * _model.Radius(linear))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The policy that is being improved, the next one to try, and the move between them.</summary>
    private sealed class Drafts
    {
        public Drafts(LocalGame game)
        {
            Draft = game.NewGrowingPolicy();
            Trial = game.NewGrowingPolicy();
            Move = new double[Draft.Weights.Length + Draft.Higher!.Weights.Length];
        }

        public Policy Draft { get; }

        public Policy Trial { get; }

        public double[] Move { get; }
    }
}
