using Phalanx.Critics;
using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>
/// Grows a critic beyond the quadratic one, two degrees at a time, for as long as that lowers the cost of roll-outs on the model. It
/// leaves the quadratic policy as it is, so that there is always that to go back to.
/// </summary>
internal sealed class CriticGrowth
{
    /// <summary>A plant counts as linear while its curvature adds less than this share to the closed loop's rate.</summary>
    private const double LeastCurvature = 0.05;

    /// <summary>The share of the cost that growing must save, and that two more degrees must, to be worth the terms.</summary>
    private const double LeastGain = 0.02, LeastGainOfDegree = 0.01;

    /// <summary>A step that saves less than this share is the last at its degree.</summary>
    private const double LastStep = 0.003;
    private const double ShortestStep = 0.1;
    private const int MostSteps = 40;
    private readonly LocalGame _game;
    private readonly LocalModel _model;
    private readonly Guard _guard;
    private readonly SeenRange _seen;
    private readonly Policy _quadratic;
    private readonly Policy _draft;
    private readonly Policy _trial;
    private readonly Policy _grown;
    private readonly RollOut _rollOut;
    private readonly PathFit _fit;
    private readonly PathScore _score;
    private readonly Routine _resuming;
    private readonly Routine _stepping;
    private readonly double[] _move;
    private int _version;
    private double _best;
    private double _toBeat;
    private double _firstToBeat;

    /// <summary>It starts from the grown terms of <paramref name="start"/>, if it has any.</summary>
    public CriticGrowth(
        LocalGame game, LocalModel model, Guard guard, SeenRange seen, Policy quadratic, Policy start, TwoPowers powers, Depot? depot)
    {
        _game = game;
        _model = model;
        _guard = guard;
        _seen = seen;
        _quadratic = quadratic;
        _draft = game.NewGrowingPolicy();
        _trial = game.NewGrowingPolicy();
        _grown = game.NewGrowingPolicy();
        _draft.CopyFrom(start);
        _grown.CopyFrom(start);

        // Saved terms are judged where they were learned, however little a resumed controller moves.
        seen.Include(start.Higher!.Low);
        seen.Include(start.Higher.High);
        _move = new double[start.Weights.Length + _draft.Higher!.Weights.Length];
        _rollOut = new(game, model, keepsPath: true, depot);
        _fit = new(game, model, _rollOut, powers, _move.Length, depot);
        _score = new(model, seen, _rollOut, _fit);
        _resuming = new(Resumptions());
        _stepping = new(Steps());
        Growing = new(Passes());
    }

    /// <summary>One pass serves one model, and ends early if that changes.</summary>
    public Routine Growing { get; }

    /// <summary>The policy to play in place of the quadratic one, if there is a better one.</summary>
    public Policy? Grown => _grown.Higher!.Degree > 2 ? _grown : null;

    /// <summary>How many steps were put to use.</summary>
    public int Accepted { get; private set; }

    /// <summary>Whether the model has changed since the last pass began.</summary>
    public bool IsDue => _version != _model.Version;

    private HigherTerms Terms => _draft.Higher!;

    /// <summary>What is read of it while it does not grow.</summary>
    public IEnumerable<Footprint.Stretch> AtRest() => [new(this), new(_grown, _grown.Higher!)];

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
            bool goesOn = Dense.MaxAbs(_quadratic.Gain) == 0 && !_model.IsAdversaryStrong(_game) && IsCurved();
            if (!goesOn)
            {
                Forget();
            }

            while (goesOn && _resuming.Advance())
            {
                yield return _resuming.Work;
            }

            double atLastDegree = _toBeat;
            goesOn = goesOn && _fit.Regret > (Grown is null ? LeastGain : LeastGainOfDegree);
            for (int step = 0; goesOn && step < MostSteps && !IsDue; step++)
            {
                double before = _best;
                while (_stepping.Advance())
                {
                    yield return _stepping.Work;
                }

                bool isWorthItsDegree = _best < atLastDegree - LeastGainOfDegree;
                bool isBetter = _best < before && _best < _toBeat - LeastGain && _score.First <= _firstToBeat;
                if (isBetter && (isWorthItsDegree || Terms.Degree == _grown.Higher!.Degree))
                {
                    _grown.CopyFrom(_draft);
                    Accepted++;
                }

                if (!(_best < before - LastStep))
                {
                    goesOn = Terms.Degree < Terms.MostDegree && isWorthItsDegree;
                    atLastDegree = _best;
                    Terms.SetDegree(goesOn ? Math.Min(Terms.Degree + 2, Terms.MostDegree) : Terms.Degree);
                    for (Routine scoring = _score.Begin(_draft); goesOn && scoring.Advance();)
                    {
                        yield return scoring.Work;
                    }
                }
            }

            _fit.End();
            _rollOut.ForgetPath();
            yield return Routine.End;
        }
    }

    /// <summary>Scores the quadratic policy, and goes on with the grown one or the draft only if that is still better.</summary>
    private IEnumerable<int> Resumptions()
    {
        while (true)
        {
            for (Routine scoring = _score.Begin(_quadratic); scoring.Advance();)
            {
                yield return scoring.Work;
            }

            _toBeat = _score.Mean;
            _firstToBeat = _score.First;
            _draft.CopyFrom(Grown ?? _draft);
            Terms.MoveTo(_seen.Low, _seen.High);
            for (Routine scoring = _score.Begin(_draft); Terms.Degree > 2 && scoring.Advance();)
            {
                yield return scoring.Work;
            }

            if (!IsDue && !(Terms.Degree > 2 && _score.Mean < _toBeat && _score.First <= _firstToBeat && KeepsMargins(_draft)))
            {
                Forget();
                _draft.CopyFrom(_quadratic);
                Terms.SetDegree(Math.Min(4, Terms.MostDegree));
                for (Routine scoring = _score.Begin(_draft); scoring.Advance();)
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
            yield return _fit.Flow(_move);
            bool isOver = !(_fit.Regret > LastStep);
            for (double share = 1; !isOver && share > ShortestStep && !IsDue; share /= 3)
            {
                _trial.CopyFrom(_draft);
                Dense.AddScaled(_trial.Weights, share, _move);
                Dense.AddScaled(_trial.Higher!.Weights, share, _move.AsSpan(_trial.Weights.Length));
                bool isStable = KeepsMargins(_trial);
                yield return 2 * _guard.StabilityWork;
                for (Routine scoring = _score.Begin(_trial); isStable && scoring.Advance();)
                {
                    yield return scoring.Work;
                }

                isOver = isStable && _score.Mean < _best && !IsDue;
                if (isOver)
                {
                    _draft.CopyFrom(_trial);
                    _best = _score.Mean;
                }
            }

            yield return Routine.End;
        }
    }

    private void Forget()
    {
        _grown.Clear();
        _draft.Clear();
    }

    private bool KeepsMargins(Policy policy) => _guard.Margins(policy).Keeps(_guard.Margins(_quadratic), _guard.Sufficient);

    private bool IsCurved()
    {
        Span<double> linear = stackalloc double[_game.States], rate = stackalloc double[_game.States];
        for (int k = 0; k < _seen.Count; k++)
        {
            _rollOut.Evaluate(_quadratic, null, _seen.Start(k), rate);
            linear.Clear();
            Dense.AddProduct(linear, 1, _model.Jacobian, _seen.Start(k));
            Dense.AddProduct(linear, 1, _model.G, _game.Command);
            Dense.AddScaled(rate, -1, linear);
            if (_model.Radius(rate) > LeastCurvature * _model.Radius(linear))
            {
                return true;
            }
        }

        return false;
    }
}
