using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>Rolls a policy out from each start in the range seen. It is also evaluated along those paths.</summary>
internal sealed class PathScore
{
    /// <summary>So many starts tell well enough whether there is anything to gain.</summary>
    private const int Pilots = 7;

    private readonly LocalModel _model;
    private readonly SeenRange _seen;
    private readonly RollOut _rollOut;
    private readonly PathFit _fit;
    private readonly Routine _scoring;
    private Policy? _subject;
    private double _leastRegret;

    public PathScore(LocalModel model, SeenRange seen, RollOut rollOut, PathFit fit)
    {
        _model = model;
        _seen = seen;
        _rollOut = rollOut;
        _fit = fit;
        _scoring = new(Passes());
    }

    /// <summary>The mean logarithm of the costs; NaN if the model changed meanwhile.</summary>
    public double Mean { get; private set; }

    /// <summary>It gives up after the first starts, with no mean, if their regret is less than the least that matters.</summary>
    public Routine Begin(Policy policy, double leastRegret = 0)
    {
        _leastRegret = leastRegret;
        _subject = policy;
        return _scoring;
    }

    private IEnumerable<int> Passes()
    {
        while (true)
        {
            Policy policy = _subject!;
            int version = _model.Version;
            Mean = 0;
            _fit.Begin(policy);
            double share = 0;
            bool goesOn = true;
            for (int k = 0; k < _seen.Count && goesOn; k++)
            {
                double cost = _rollOut.Cost(policy, null, _seen.Start(k), path: _fit.Path);
                Mean += _seen.Share(k) * RollOut.Score(cost);
                yield return _rollOut.Work;
                if (cost is > 0 and < double.PositiveInfinity)
                {
                    yield return _fit.Add(policy, _seen.Share(k) / cost);
                }

                share += _seen.Share(k);
                goesOn = version == _model.Version && !(k + 1 == Pilots && _fit.Regret < share * _leastRegret);
            }

            Mean = goesOn ? Mean : double.NaN;
            yield return Routine.End;
        }
    }
}
