using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>
/// Judges policies on the model before an actuator sees them. A small residual does not suffice, because the residual also
/// vanishes at value functions whose policy is unstable.
/// </summary>
internal sealed class Guard
{
    private const int WeakModes = 31;

    private static ReadOnlySpan<double> Radii => [1, 1, 1, 0.7, 0.5, 0.35, 0.2, 0.1];
    private readonly LocalGame _game;
    private readonly LocalModel _model;
    private readonly double _strongestMode;
    private readonly Directions _directions;
    private readonly double[] _start;
    private readonly double[] _gain;
    private readonly Policy _subject;
    private readonly Routine _scoring;
    private Policy? _opponent;

    /// <summary>The network multiplies a follower's gain by the eigenvalues of D⁻¹H, which lie in (0, strongestMode].</summary>
    public Guard(LocalGame game, LocalModel model, double strongestMode, SeededRandom random)
    {
        _game = game;
        _model = model;
        _strongestMode = strongestMode;
        RollOut = new(game, model);
        _directions = new(random);
        _start = new double[game.States];
        _gain = new double[game.Inputs * game.States];
        _subject = game.NewPolicy();
        _scoring = new(Passes());
    }

    public RollOut RollOut { get; }

    /// <summary>Margins that are enough, so that a candidate need not keep any beyond them; null if none are known.</summary>
    public GainMargins? Sufficient { get; set; }

    /// <summary>The mean logarithm of the roll-out costs; lower is better.</summary>
    public double Score { get; private set; }

    /// <summary>The size of a stability test, in the units of <see cref="Routine"/>.</summary>
    public int StabilityWork => (_strongestMode > 1 ? 7 : 2) * 60 * _game.States * _game.States * _game.States;

    /// <summary>The growth rate of the linearised model under a policy with held commands: negative when it is stable.</summary>
    public double GrowthRate(Policy policy, double multiplier = 1)
    {
        _game.LocalGain(policy, _model.G, _gain);
        return _model.Loop.GrowthRate(_gain, multiplier);
    }

    /// <summary>How far the gain of a policy may be scaled, in the linearised model under held commands.</summary>
    public GainMargins Margins(Policy policy)
    {
        if (!(GrowthRate(policy) < 0))
        {
            return default;
        }

        int holds = 0;
        for (int fails = _strongestMode > 1 ? WeakModes + 1 : 1; fails - holds > 1;)
        {
            int level = (holds + fails) / 2;
            bool isStable = _model.Loop.GrowthRate(_gain, 0.55 * Math.Pow(0.88, level - 1)) < 0;
            holds = isStable ? level : holds;
            fails = isStable ? fails : level;
        }

        return new(IsStable: true, _model.Loop.GrowthRate(_gain, 1.2 * _strongestMode) < 0, holds);
    }

    /// <summary>The cost of one roll-out; null if it does not reach the slot.</summary>
    public double? Cost(Policy policy, ReadOnlySpan<double> start)
    {
        // With room for grown terms, any two policies meet the same G.
        Policy subject = _game.NewGrowingPolicy();
        subject.CopyFrom(policy);
        return RollOut.Cost(subject, null, start) is var cost && double.IsFinite(cost) ? cost : null;
    }

    /// <summary>Sets up the scoring of a policy, alone or against the worst-case adversary of another one's critic.</summary>
    public Routine BeginScoring(Policy policy, Policy? opponent = null)
    {
        _subject.CopyFrom(policy);
        _opponent = opponent;
        return _scoring;
    }

    private IEnumerable<int> Passes()
    {
        while (true)
        {
            Score = 0;
            for (int k = 0; k < Radii.Length; k++)
            {
                _directions.Write(k, _start);
                for (int j = 0; j < _start.Length; j++)
                {
                    _start[j] *= Radii[k] * _model.Extent[j];
                }

                double cost = RollOut.Cost(_subject, _opponent, k == 0 && _model.Radius(_model.Farthest) > 0 ? _model.Farthest : _start);
                Score += RollOut.Score(cost) / Radii.Length;
                yield return RollOut.Work;
            }

            yield return Routine.End;
        }
    }
}
