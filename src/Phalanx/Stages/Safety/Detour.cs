using Phalanx.Numerics;
using Phalanx.Safety;

namespace Phalanx.Stages.Safety;

/// <summary>
/// Breaks deadlocks. While a follower is held back, the slot that its policy aims at swings round it to one side, so that it goes round
/// what blocks it and backs out of a corner. Once it is free, the slot swings back. Teammates all turn right, and so pass each other.
/// A detour that brings it no nearer is given up: it heads straight back for as long as that gains ground, and tries anew on either side.
/// </summary>
internal sealed class Detour(Mobility own, Barriers rules, double distance, double period, SeededRandom random)
{
    /// <summary>The sine of 64°. A steeper way takes its right from another axis than the vertical.</summary>
    private const double Steep = 0.9;

    /// <summary>
    /// The angle for a follower that is denied half its progress. One that is stopped dead goes on turning until it finds a way.
    /// </summary>
    private const double HalfwayAngle = Math.PI / 2;

    /// <summary>A smaller angle is no detour, so that the policy is left exactly as it is.</summary>
    private const double LeastAngle = 0.01;

    /// <summary>
    /// A detour may gain nothing for so many times the passing of a body. Each new try gets this factor more, up to the last number.
    /// </summary>
    private const double FirstPatience = 4, MorePatience = 1.5, MostPatience = 30;

    /// <summary>A machine that must turn before it can go sideways takes this many times as long to pass a body.</summary>
    private const double Turning = 4;

    /// <summary>Ground is gained in steps of this share of the distance.</summary>
    private const double Gain = 0.25;

    /// <summary>The shortest way that this try or this return has seen; and the time since, and allowed, in passings of a body.</summary>
    private double _nearest = double.PositiveInfinity, _stalled, _patience = FirstPatience, _wait;
    private double _angle;
    private double _side = 1;
    private Vec3 _progress;

    public bool IsOn => _angle > 0;

    /// <summary>Where the policy is to aim, given the way to the slot.</summary>
    public Vec3 Aim(Vec3 way) => (Math.Cos(_angle) * way) + (Math.Sin(_angle) * _side * way.Length * RightOf(way));

    /// <summary>Takes in a step: the velocity that was allowed, the speed that was sought against a body, if any, and that body.</summary>
    public void Update(Vec3 way, Vec3 allowed, double sought, in NearbyBody blocker)
    {
        // It swings in about the time that the machine takes to pass a body.
        double time = own.Reaction + (2 * distance / rules.Pace);

        // Going to and fro is no progress. Sliding along a body is, in any direction: else two that press on each other would run off.
        _progress += Math.Min(2 * period / time, 1) * (allowed - _progress);

        // There is no way round on a line, and none to a slot that is itself taken.
        bool isTaken = !blocker.GivesWay && (own.Position + way - blocker.Position).Length < blocker.Radius + distance;
        bool hasWayRound = own.Dimensions > 1 && way.Length > distance / 2 && !isTaken;
        double denied = hasWayRound && sought > 0 ? Math.Max(1 - (Math.Min(_progress.Length, allowed.Length) / sought), 0) : 0;
        if (IsGivenUp(way.Length, period / time / (own.MustTurn ? Turning : 1), isHeld: denied > 0))
        {
            _angle = 0;
            return;
        }

        if (!IsOn && _patience == FirstPatience)
        {
            _side = !blocker.GivesWay && (blocker.Position - own.Position).Dot(RightOf(way)) > 0 ? -1 : 1;
        }

        _angle += period / time * ((denied * HalfwayAngle) - ((1 - denied) * _angle));
        _angle = _angle > LeastAngle || denied > 0 ? _angle % Math.Tau : 0;
    }

    /// <summary>The waits are drawn, so that two who block each other do not try again together.</summary>
    private bool IsGivenUp(double way, double passings, bool isHeld)
    {
        bool isFree = !isHeld && !IsOn && _wait == 0;
        (_nearest, _stalled) = way < _nearest - (Gain * distance) || isFree ? (way, 0) : (_nearest, _stalled + passings);
        _patience = way < distance / 2 ? FirstPatience : _patience;
        if (_wait > 0 && _stalled > _wait)
        {
            (_wait, _stalled, _side) = (0, 0, random.Uniform() < 0.5 ? -1 : 1);
        }
        else if (_wait == 0 && _stalled > _patience)
        {
            (_wait, _stalled, _nearest) = (random.Uniform(1, 2), 0, way);
            _patience = Math.Min(MorePatience * _patience, MostPatience);
        }

        return _wait > 0;
    }

    /// <summary>Opposite ways have opposite rights, also straight up and down.</summary>
    private static Vec3 RightOf(Vec3 way) => way.Cross(Vec3.Along(Math.Abs(way.Unit.Z) < Steep ? 2 : 0)).Unit;
}
