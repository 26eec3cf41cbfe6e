using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>
/// Tests policies on the model before an actuator sees them. A small residual does not suffice, because the residual also
/// vanishes at value functions whose policy is unstable.
/// </summary>
internal sealed class Guard
{
    /// <summary>A Riccati gain bears being halved, so a follower that hears others is asked to bear nearly that.</summary>
    private const double RiccatiMargin = 0.55;

    private readonly LocalGame _game;
    private readonly LocalModel _model;
    private readonly double _strongestMode;
    private readonly Directions _directions;
    private readonly double[] _gain;

    /// <summary>The eigenvalues of D⁻¹H lie in (0, strongestMode].</summary>
    public Guard(LocalGame game, LocalModel model, double strongestMode, SeededRandom random)
    {
        _game = game;
        _model = model;
        _strongestMode = strongestMode;
        _directions = new(random);
        _gain = new double[game.Inputs * game.States];
        RollOut = new(game, model);
        Uncertainty = new(game, model, random);
    }

    public RollOut RollOut { get; }

    public ModelUncertainty Uncertainty { get; }

    /// <summary>Whether the follower hears other followers.</summary>
    public bool HearsOthers => _strongestMode != 1;

    /// <summary>An estimate of the least of those eigenvalues.</summary>
    public double WeakestMode { get; set; } = 1;

    /// <summary>The χ that the follower really began with, from which the first draw starts; zero if that is not known.</summary>
    public double[] FirstError { get; init; } = [];

    /// <summary>The size of <see cref="StableModes"/>, in the units of <see cref="Routine"/>.</summary>
    public int StabilityWork => 180 * _game.States * _game.States * _game.States;

    /// <summary>The size of the last <see cref="ExcessCost"/>.</summary>
    public int CostWork { get; private set; }

    /// <summary>How far out in the region the roll-outs start: mostly far, where the cost is.</summary>
    private static ReadOnlySpan<double> Radii => [1, 1, 1, 0.7, 0.5, 0.35, 0.2, 0.1];

    /// <summary>The growth rate of the linearised model under a policy with held commands: negative when it is stable.</summary>
    public double GrowthRate(Policy policy)
    {
        _game.LocalGain(policy, _model.G, _gain);
        return _model.Loop.GrowthRate(_gain);
    }

    /// <summary>The modes in which that loop is stable with a margin; none if it is unstable as it is.</summary>
    public Modes StableModes(Policy policy)
    {
        if (!(GrowthRate(policy) < 0))
        {
            return Modes.None;
        }

        double weakest = Math.Min(RiccatiMargin, WeakestMode / RiccatiStart.GainMargin);
        return Modes.Own
            | (!HearsOthers || _model.Loop.GrowthRate(_gain, weakest) < 0 ? Modes.Weakest : Modes.None)
            | (_model.Loop.GrowthRate(_gain, RiccatiStart.GainMargin * _strongestMode) < 0 ? Modes.Strongest : Modes.None);
    }

    /// <summary>Lets roll-outs last for some time constants of the loop under a policy.</summary>
    public void SetHorizon(Policy policy)
    {
        const double TimeConstants = 8;
        RollOut.Horizon = GrowthRate(policy) is < 0 and var rate ? -TimeConstants / rate : double.PositiveInfinity;
    }

    /// <summary>How much two policies differ over the operating region, as a share of the second's feedback.</summary>
    public double Distance(Policy from, Policy to) => _game.Distance(from, to, _model.Extent, _model.G);

    /// <summary>
    /// The logarithm of one policy's cost over another's, from one start and on one draw of the model. A game's policy pays some plain
    /// cost for its robustness, so where the adversary matters, both meet the candidate's.
    /// </summary>
    public double ExcessCost(Policy candidate, Policy incumbent, int draw)
    {
        Span<double> start = stackalloc double[_game.States], slopeError = stackalloc double[_model.Jacobian.Length];
        _directions.Write(draw, start);
        ReadOnlySpan<double> seen = draw == 0 && Dense.MaxAbs(FirstError) > 0 ? FirstError : draw < 2 ? _model.Farthest : [];
        for (int j = 0; j < start.Length; j++)
        {
            double extent = _model.Extent[j];
            start[j] = Dense.MaxAbs(seen) > 0 ? Math.Clamp(seen[j], -extent, extent) : start[j] * Radii[draw] * extent;
        }

        Uncertainty.Draw(draw, slopeError);
        Policy? adversary = _model.IsAdversaryStrong(_game) ? candidate : null;
        double excess = RollOut.Score(RollOut.Cost(candidate, adversary, start, slopeError));
        CostWork = RollOut.Work;
        excess -= RollOut.Score(RollOut.Cost(incumbent, adversary, start, slopeError));
        CostWork += RollOut.Work;
        return excess;
    }

    /// <summary>The cost of one roll-out on the model as it is; null if it does not reach the slot.</summary>
    public double? Cost(Policy policy, ReadOnlySpan<double> start)
    {
        // With room for grown terms, any two policies meet the same G.
        Policy subject = _game.NewGrowingPolicy();
        subject.CopyFrom(policy);
        return RollOut.Cost(subject, null, start) is var cost && RollOut.HasArrived ? cost : null;
    }
}
