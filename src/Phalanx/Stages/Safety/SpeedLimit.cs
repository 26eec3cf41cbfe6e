using Phalanx.Safety;

namespace Phalanx.Stages.Safety;

/// <summary>
/// Keeps in a ball the velocity that a motion leads to: that motion itself, or v + τa. The ball is no linear barrier, so it is cut out by
/// tangent planes, each where the last solution left it.
/// </summary>
internal sealed class SpeedLimit(Mobility own, double speed, double period)
{
    public const int MostCuts = 8;

    /// <summary>The least and the widest margin, as shares of the limit. A velocity may stand out of the ball by half the least.</summary>
    private const double LeastMargin = 0.02, WidestMargin = 0.5;

    /// <summary>A drift that has lasted this many reaction times is taken as real.</summary>
    private const double Lasting = 20;
    private Vec3 _lastingDrift;
    private double _swing;

    /// <summary>
    /// Call it once a step. Where the inputs set the velocity, an error in the drift is one in the speed, and noise or a wrong gain shows
    /// as a drift that swings. So the margin has its largest recent swing.
    /// </summary>
    public void Update()
    {
        Vec3 change = own.IsVelocityDriven ? own.Drift - _lastingDrift : default;
        double share = period / (Lasting * own.Reaction);
        (_lastingDrift, _swing) = (_lastingDrift + (share * change), Math.Max((1 - share) * _swing, change.Length));
    }

    /// <summary>The plane that a motion is beyond; null if it keeps the limit.</summary>
    public Barrier? Cut(Vec3 motion)
    {
        double time = own.IsVelocityDriven ? 1 : own.WaryReaction;
        Vec3 now = own.IsVelocityDriven ? default : own.Velocity, ahead = now + (time * motion);
        double doubt = _swing + (Mobility.MarginDeviations * (own.Deviations.Velocity + (time * own.Deviations.Coasting)));
        double margin = (LeastMargin * speed) + double.MinNumber(doubt, WidestMargin * speed), room = speed - margin - ahead.Unit.Dot(now);
        return ahead.Length > speed - margin + (LeastMargin * speed / 2)
            ? new(-1 * ahead.Unit, -room / time, (own.IsVelocityDriven ? margin : Math.Max(-room, 0)) / time)
            : null;
    }
}
