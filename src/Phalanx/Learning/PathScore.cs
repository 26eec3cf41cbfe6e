using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>Rolls a policy out from each start in the range seen. One with room to grow is also evaluated along those paths.</summary>
internal sealed class PathScore
{
    private readonly LocalModel _model;
    private readonly SeenRange _seen;
    private readonly RollOut _rollOut;
    private readonly PathFit _fit;
    private readonly Routine _scoring;
    private Policy? _subject;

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

    /// <summary>The cost from where χ really began.</summary>
    public double First { get; private set; }

    public Routine Begin(Policy policy)
    {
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
            for (int k = 0; k < _seen.Count && version == _model.Version; k++)
            {
                double cost = _rollOut.Cost(policy, null, _seen.Start(k));
                First = k == 0 ? cost : First;
                Mean += _seen.Share(k) * RollOut.Score(cost);
                yield return _rollOut.Work;
                if (policy.Higher is not null && cost is > 0 and < double.PositiveInfinity)
                {
                    yield return _fit.Add(policy, _seen.Share(k) / cost);
                }
            }

            Mean = version == _model.Version ? Mean : double.NaN;
            yield return Routine.End;
        }
    }
}
