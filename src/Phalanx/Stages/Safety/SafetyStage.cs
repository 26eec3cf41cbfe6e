using Phalanx.Control;
using Phalanx.Safety;
using Phalanx.Signals;
using Phalanx.Stages.Limits;

namespace Phalanx.Stages.Safety;

/// <summary>Joins the <see cref="SafetyFilter"/> to a controller's pipeline, and keeps the record of what it did.</summary>
internal sealed class SafetyStage
{
    private const string UnsafeNote = "At times no command inside the limits was safe, so it braked as well as it could.";
    private const string BlindNote =
        "For a time its model showed no way to move its positions, so the safety stage could not act. "
        + "followers.nominal_drift would tell it.";

    private readonly int[] _positions;
    private readonly OwnMotion _own;
    private readonly Mobility _mobility;
    private readonly double[] _chi;
    private double? _firstUnsafeTime;
    private long _interventions;

    public SafetyStage(AgentSetup setup, SafetyOptions options, Knowledge known)
    {
        _positions = [.. setup.Positions];
        _own = known.Own;
        _chi = new double[setup.States];
        _mobility = new(known.Own, known.Local, known.Perception.Estimator, known.Region, _positions, setup.Ranges);
        Filter = new(options, _mobility, setup.Ranges, setup.Period);
    }

    public SafetyFilter Filter { get; }

    /// <summary>The follower's own place and velocity at the last measurement; null if that was of no use.</summary>
    public NearbyBody? Locate() => _own.IsCurrent && _mobility.Body.IsValid ? _mobility.Body : null;

    /// <summary>
    /// The χ that the policy is to act on: the one given, unless a detour is on. The follower's own x - h is told apart from it.
    /// </summary>
    public ReadOnlySpan<double> Aim(ReadOnlySpan<double> chi, TeamError team, ReadOnlySpan<double> relativeState)
    {
        Vec3 way = -1 / team.Coupling * Vec3.At(team.Chi, _positions);
        Vec3 shift = Filter.Steer(way, anchor: Vec3.At(relativeState, _positions) + way);
        if (shift == default)
        {
            return chi;
        }

        chi.CopyTo(_chi);
        (team.Coupling * shift).AddTo(_chi, _positions);
        return _chi;
    }

    /// <summary>Makes the limiter's command safe, so that all who read it later see what was really applied.</summary>
    public void Guard(Limiter limiter, ReadOnlySpan<double> holdingInput)
    {
        if (!_own.IsCurrent || !Filter.Apply(limiter.Command))
        {
            return;
        }

        limiter.Reprice(holdingInput);
        _interventions++;
        if (Filter.State == SafetyState.Braking)
        {
            _firstUnsafeTime ??= _own.Time;
        }
    }

    public ControllerReport Complete(ControllerReport report) => report with
    {
        Interventions = _interventions,
        NoSafeCommandTime = _firstUnsafeTime,
        Notes =
            [.. report.Notes, .. _firstUnsafeTime is null ? [] : new[] { UnsafeNote }, .. Filter.HasBeenBlind ? new[] { BlindNote } : []],
    };
}
