using Phalanx.Safety;
using Phalanx.Sensing;

namespace Phalanx.Control;

/// <summary>Joins the <see cref="SafetyFilter"/> to a controller's pipeline, and keeps the record of what it did.</summary>
internal sealed class SafetyStage
{
    private readonly int[] _positions;
    private readonly OwnMotion _own;
    private readonly double[] _chi;
    private double? _firstUnsafeTime;
    private long _interventions;
    private long _unsafeSteps;

    public SafetyStage(AgentSetup setup, SafetyOptions options, Knowledge known)
    {
        _positions = [.. setup.Positions];
        _own = known.Own;
        _chi = new double[setup.States];
        Mobility mobility = new(known.Own, known.Local, known.Perception.Estimator, known.Region, _positions, setup.Ranges);
        Filter = new(options, mobility, setup.Ranges, setup.Period);
    }

    public SafetyFilter Filter { get; }

    /// <summary>The χ that the policy is to act on: the one given, unless a detour is on. The follower's own x - h is told apart from it.</summary>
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
            _unsafeSteps++;
            _firstUnsafeTime ??= _own.Time;
        }
    }

    public ControllerReport Complete(ControllerReport report) => report with
    {
        Interventions = _interventions,
        NoSafeCommandTime = _firstUnsafeTime,
        Notes = _firstUnsafeTime is { } time ? [.. report.Notes, UnsafeNote(time)] : report.Notes,
    };

    private string UnsafeNote(double time) => FormattableString.Invariant(
        $"No command was safe in {_unsafeSteps} of its steps, first at t = {time:G4}, so it braked as well as it could.");
}
