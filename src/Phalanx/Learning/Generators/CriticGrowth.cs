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
    private const double LeastGain = 0.01;

    /// <summary>A step that saves less than this share is the last at its degree.</summary>
    private const double LastStep = 0.003;

    /// <summary>Far from the best policy the first steps may gain little, so this many of those are borne while much is to gain.</summary>
    private const int MostSlowSteps = 3;

    /// <summary>Quadratic policies whose feedback differs by less than this share count as one.</summary>
    private const double SameBaseline = 0.1;

    /// <summary>A step is cut until it lowers the cost, but not below this share.</summary>
    private const double ShortestStep = 0.01;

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
    private readonly Policy _baseline;
    private readonly double[] _center;
    private readonly Routine _resuming;
    private readonly Routine _stepping;
    private int _revision;

    /// <summary>Whether the draft holds terms that an earlier pass had not finished with.</summary>
    private bool _hasDraft;

    /// <summary>The draft's excess over the quadratic policy.</summary>
    private double _best;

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
        _baseline = game.NewPolicy();
        _center = new double[game.Inputs];
        _resuming = new(Resumptions());
        _stepping = new(Steps());
        Proposing = new(Passes());
    }

    /// <summary>One pass serves one model, and ends early if that changes.</summary>
    public Routine Proposing { get; }

    /// <summary>Whether the model has changed since the last pass began.</summary>
    public bool IsDue => _revision != _model.Revision;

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
        _revision = 0;
    }

    /// <summary>
    /// Call it after each round. A pass that began from another quadratic policy, or with other room to the limits, has not shown that it
    /// beats this one.
    /// </summary>
    public void Reconsider()
    {
        bool isSame = _guard.Distance(_baseline, _selector.InUse) < SameBaseline;
        for (int l = 0; l < _center.Length; l++)
        {
            isSame &= Math.Abs(_game.Center[l] - _center[l]) < SameBaseline / 2 * _game.Ranges[l].HalfWidth;
        }

        _revision = isSame ? _revision : 0;
    }

    private IEnumerable<int> Passes()
    {
        while (true)
        {
            _revision = _model.Revision;
            _seen.Fix(_model);
            _baseline.CopyFrom(_selector.InUse);
            Dense.Copy(_center, _game.Center);
            bool goesOn = Dense.MaxAbs(_selector.InUse.Gain) == 0 && IsCurved();
            _fit.IsGame = _model.IsAdversaryStrong(_game);
            if (!goesOn)
            {
                Forget();
            }

            while (goesOn && _resuming.Advance())
            {
                yield return _resuming.Work;
            }

            double atLastDegree = 0;
            for (int step = 0, slowSteps = 0; goesOn && _hasDraft && step < MostSteps && !IsDue; step++)
            {
                double before = _best;
                while (_stepping.Advance())
                {
                    yield return _stepping.Work;
                }

                bool isWorthItsDegree = _best < atLastDegree - LeastGain;
                bool isOffered = _best < Math.Min(before, -LeastGain) && (isWorthItsDegree || Terms.Degree == Grown?.Higher!.Degree);
                for (Routine deciding = _proposal.Of(Draft); isOffered && deciding.Advance();)
                {
                    yield return deciding.Work;
                }

                bool mayQuicken = _best < before && _fit.Regret > 10 * LeastGain;
                if (!(_best < before - LastStep) && !(mayQuicken && slowSteps++ < MostSlowSteps) && !IsDue)
                {
                    goesOn = Terms.Degree < Terms.MostDegree && isWorthItsDegree;
                    atLastDegree = _best;
                    Terms.SetDegree(goesOn ? Math.Min(Terms.Degree + 2, Terms.MostDegree) : Terms.Degree);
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

    /// <summary>
    /// Makes the quadratic policy the baseline, and goes on with the grown one or the draft only if that is still better.
    /// </summary>
    private IEnumerable<int> Resumptions()
    {
        while (true)
        {
            Trial.CopyFrom(_baseline);
            _guard.SetHorizon(Trial);
            for (Routine scoring = _score.SetBaseline(Trial, leastRegret: IsFresh ? LeastGain / 2 : 0); scoring.Advance();)
            {
                yield return scoring.Work;
            }

            bool isFresh = IsFresh, hasRegret = _fit.Regret > LeastGain && !double.IsNaN(_score.Excess);
            if (!isFresh && !IsDue)
            {
                Draft.CopyFrom(Grown ?? Draft);
                _hasDraft = true;
                Terms.MoveTo(_seen.Low, _seen.High);
                for (Routine scoring = _score.Try(Draft); scoring.Advance();)
                {
                    yield return scoring.Work;
                }
            }

            _best = _score.Excess;
            if (!IsDue && (isFresh || !(_best < 0 && KeepsMargins(Draft))))
            {
                Forget();
                (_hasDraft, _best) = (hasRegret, 0);
                Draft.CopyFrom(_baseline);
                _seen.Low.CopyTo(Terms.Low, 0);
                _seen.High.CopyTo(Terms.High, 0);
                Terms.SetDegree(Math.Min(FirstDegree, Terms.MostDegree));
            }

            yield return Routine.End;
        }
    }

    /// <summary>One step of policy iteration from the draft, shortened until it lowers the cost.</summary>
    private IEnumerable<int> Steps()
    {
        while (true)
        {
            for (Routine scoring = _score.Evaluate(Draft); scoring.Advance();)
            {
                yield return scoring.Work;
            }

            yield return _fit.Flow(_drafts.Value.Move);
            bool isOver = !(_fit.Regret > LastStep);
            for (double share = 1; !isOver && share > ShortestStep && !IsDue; share /= PolicySelector.Backtracking)
            {
                Trial.CopyFrom(Draft);
                Dense.AddScaled(Trial.Weights, share, _drafts.Value.Move);
                Dense.AddScaled(Trial.Higher!.Weights, share, _drafts.Value.Move.AsSpan(Trial.Weights.Length));
                bool isStable = KeepsMargins(Trial);
                yield return 2 * _guard.StabilityWork;
                for (Routine scoring = _score.Try(Trial); isStable && scoring.Advance();)
                {
                    yield return scoring.Work;
                }

                isOver = isStable && _score.Excess < _best && !IsDue;
                if (isOver)
                {
                    Draft.CopyFrom(Trial);
                    _best = _score.Excess;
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
