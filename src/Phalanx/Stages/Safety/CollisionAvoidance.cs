using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Safety;
using Phalanx.Signals;

namespace Phalanx.Stages.Safety;

/// <summary>
/// Keeps a follower clear of other bodies, in its bounds and under its speed, by the <see cref="SafetyFilter"/>, and keeps the record of
/// what that did.
/// </summary>
internal sealed class CollisionAvoidance : SafetyStage
{
    private const string UnsafeNote = "At times no command inside the limits was safe, so it braked as well as it could.";
    private const string BlindNote =
        "For a time its model showed no way to move its positions or a bounded state, so the safety stage could not act. "
        + "followers.nominal_drift would tell it.";

    private readonly int[] _positions;
    private readonly InputRange[] _ranges;
    private readonly Mobility _mobility;
    private readonly bool _senses;
    private readonly Walls _walls;
    private readonly SafetyFilter _filter;
    private readonly Vec _diverted;
    private readonly Command _safe;
    private NearbyBody? _body;
    private double? _firstUnsafeTime;
    private long _interventions;

    public CollisionAvoidance(AgentSetup setup, SafetyOptions options)
    {
        _positions = setup.Positions.Count is > 0 and <= Vec3.Axes ? [.. setup.Positions] : [options.Bounds[0].State];
        _senses = options.Distance is not null;
        _ranges = setup.Ranges;
        _mobility = new(setup, _positions);
        _walls = new(setup, options, _mobility, _positions);
        _filter = new(setup, options, _mobility, _walls);
        _diverted = new(setup.States);
        _safe = new(setup.States, setup.Inputs);
    }

    public override SafetyState State => _filter.State;

    public override NearbyBody? Body => _body;

    public override void Locate(Belief belief, Design design)
    {
        _mobility.Update(belief, design);
        _walls.Update(belief, design);
        _filter.BeginPeriod();
        _body = _senses && belief.Measured.IsCurrent && _mobility.Body.IsValid ? _mobility.Body : null;
    }

    public override void Sense(ReadOnlySpan<NearbyBody> bodies)
    {
        if (!_senses)
        {
            throw new InvalidOperationException(NoDistance);
        }

        _filter.Sense(bodies);
    }

    public override Reference Divert(in Reference reference, TeamError team, Belief belief, Design design)
    {
        if (!(_mobility.Authority > 0))
        {
            // The first design comes after the first measurement.
            _mobility.Update(belief, design);
            _walls.Update(belief, design);
        }

        Vec3 way = -1 / team.Coupling * Vec3.At(team.Chi, _positions);
        Vec3 shift = _filter.Steer(way, anchor: Vec3.At(belief.Relative.State, _positions) + way);
        if (shift == default)
        {
            return reference;
        }

        _diverted.Set(reference.Error);
        (team.Coupling * shift).AddTo(_diverted, _positions);
        return reference with { Error = _diverted };
    }

    public override Command Filter(Command command, Belief belief)
    {
        _safe.CopyFrom(command);
        if (!belief.Measured.IsCurrent || !_filter.Apply(_safe.Input))
        {
            return command;
        }

        _safe.Price(_ranges);
        _interventions++;
        _firstUnsafeTime ??= State == SafetyState.Braking ? belief.Measured.Time : null;
        return _safe;
    }

    public override ControllerReport Complete(ControllerReport report) =>
        (report with { Interventions = _interventions, NoSafeCommandTime = _firstUnsafeTime })
            .Noting(_firstUnsafeTime is not null, UnsafeNote)
            .Noting(_filter.HasBeenBlind, BlindNote);
}
