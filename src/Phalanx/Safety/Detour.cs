namespace Phalanx.Safety;

/// <summary>
/// Breaks deadlocks. While a follower is held back, the slot that its policy aims at swings round it to one side, so that it goes round
/// what blocks it and backs out of a corner. Once it is free, the slot swings back. Teammates all turn right, and so pass each other.
/// </summary>
internal sealed class Detour(Mobility own, double distance, double period)
{
    /// <summary>The angle for a follower that is denied half its progress. One that is stopped dead goes on turning until it finds a way.</summary>
    private const double HalfwayAngle = Math.PI / 2;

    /// <summary>A smaller angle is no detour, so that the policy is left exactly as it is.</summary>
    private const double LeastAngle = 0.01;
    private double _angle;
    private double _side = 1;

    /// <summary>Where the policy is to aim, given the way to the slot.</summary>
    public Vec3 Aim(Vec3 way) => (Math.Cos(_angle) * way) + (Math.Sin(_angle) * _side * way.Length * RightOf(way));

    public bool IsOn => _angle > 0;

    /// <summary>Takes in a step: the share of the progress that was denied, and the body that was most in the way.</summary>
    public void Update(Vec3 way, double denied, in NearbyBody blocker)
    {
        // There is no way round on a line, and none to a slot that is itself taken.
        bool isTaken = !blocker.GivesWay && (own.Position + way - blocker.Position).Length < blocker.Radius + distance;
        denied = own.Dimensions > 1 && way.Length > distance / 2 && !isTaken ? denied : 0;
        if (!IsOn)
        {
            Vec3 toward = (blocker.Position - own.Position).Unit;
            _side = !blocker.GivesWay && toward.Dot(RightOf(way)) > 0 ? -1 : 1;
        }

        // It swings in about the time that the machine takes to move by the distance.
        double time = own.Reaction + (own.IsVelocityDriven ? distance / own.Authority : Math.Sqrt(2 * distance / own.Braking));
        _angle += period / time * ((denied * HalfwayAngle) - ((1 - denied) * _angle));
        _angle = _angle > LeastAngle || denied > 0 ? _angle % Math.Tau : 0;
    }

    /// <summary>Opposite ways have opposite rights, also straight up and down.</summary>
    private static Vec3 RightOf(Vec3 way) => way.Cross(Vec3.Along(Math.Abs(way.Unit.Z) < 0.9 ? 2 : 0)).Unit;
}
