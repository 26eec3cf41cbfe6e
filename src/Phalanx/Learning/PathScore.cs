using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>
/// Rolls a policy out from each start in the range seen, and holds its costs against those of a baseline there. A loss weighs more than a
/// gain, so no start is given up for the others.
/// </summary>
internal sealed class PathScore
{
    /// <summary>So many starts tell well enough whether there is anything to gain.</summary>
    private const int Pilots = 7;

    /// <summary>A loss counts this many times, and as many times more from the start that the follower really had.</summary>
    private const double Aversion = 3;

    /// <summary>That sets in over losses of this share. With a kink at zero, no first step would gain.</summary>
    private const double Onset = 0.1;

    /// <summary>A trial is given up once it trails by more than this, which the other starts would hardly make up.</summary>
    private const double Hopeless = 0.15;

    private readonly LocalModel _model;
    private readonly SeenRange _seen;
    private readonly RollOut _rollOut;
    private readonly PathFit _fit;
    private readonly Routine _scoring;

    /// <summary>The logarithm of the baseline's cost from each start.</summary>
    private readonly double[] _baseline;
    private Policy? _subject;
    private Purpose _purpose;
    private double _leastRegret;

    public PathScore(LocalModel model, SeenRange seen, RollOut rollOut, PathFit fit)
    {
        _model = model;
        _seen = seen;
        _rollOut = rollOut;
        _fit = fit;
        _baseline = new double[seen.Count];
        _scoring = new(Passes());
    }

    private enum Purpose
    {
        Baseline,
        Evaluation,
        Trial,
    }

    /// <summary>About the share by which it costs more than the baseline; NaN if it was given up, or the model changed meanwhile.</summary>
    public double Excess { get; private set; }

    /// <summary>Makes a policy the baseline, and finds its regret. It gives up if the first starts show less than the least.</summary>
    public Routine SetBaseline(Policy policy, double leastRegret) => Begin(policy, Purpose.Baseline, leastRegret);

    /// <summary>Scores a policy, and evaluates it along its paths.</summary>
    public Routine Evaluate(Policy policy) => Begin(policy, Purpose.Evaluation);

    /// <summary>Only scores it, which is far less work.</summary>
    public Routine Try(Policy policy) => Begin(policy, Purpose.Trial);

    private Routine Begin(Policy policy, Purpose purpose, double leastRegret = 0)
    {
        (_subject, _purpose, _leastRegret) = (policy, purpose, leastRegret);
        return _scoring;
    }

    /// <summary>What the logarithm of a cost ratio counts as, and the slope of that.</summary>
    private static (double Loss, double Slope) Weigh(double excess, bool isFirst)
    {
        double aversion = 1 + (((isFirst ? Aversion * Aversion : Aversion) - 1) * excess / (excess + Onset));
        return excess > 0 ? (aversion * Math.Log(1 + excess), Math.Min(aversion, Aversion))
            : isFirst ? (excess, 1)
            : (-Math.Log(1 - excess), 1 / (1 - excess));
    }

    private IEnumerable<int> Passes()
    {
        while (true)
        {
            Policy policy = _subject!;
            int revision = _model.Revision;
            Excess = 0;
            if (_purpose != Purpose.Trial)
            {
                _fit.Begin(policy);
            }

            double share = 0;
            bool goesOn = true;
            for (int k = 0; k < _seen.Count && goesOn; k++)
            {
                // A cost below zero is an adversary that outspends a saturated defender.
                double whole = _rollOut.Cost(policy, _fit.AdversaryOf(policy), _seen.Start(k), path: _fit.Path), spent = _rollOut.Spent;
                double cost = RollOut.Score(whole < 0 ? double.PositiveInfinity : whole);
                _baseline[k] = _purpose == Purpose.Baseline ? cost : _baseline[k];
                (double loss, double slope) = Weigh(cost - _baseline[k], isFirst: k == 0);
                Excess += _seen.Share(k) * loss;
                yield return _rollOut.Work;
                if (_purpose != Purpose.Trial && spent is > 0 and < double.PositiveInfinity)
                {
                    yield return _fit.Add(policy, slope * _seen.Share(k) / spent);
                }

                share += _seen.Share(k);
                goesOn = revision == _model.Revision && !(k + 1 == Pilots && _fit.Regret < share * _leastRegret)
                    && !(_purpose == Purpose.Trial && Excess > Hopeless);
            }

            Excess = goesOn ? Excess : double.NaN;
            yield return Routine.End;
        }
    }
}
