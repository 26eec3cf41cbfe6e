using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Safety;
using Phalanx.Signals;

namespace Phalanx.Stages.Safety;

/// <summary>
/// Keeps states in their bounds, by keeping there the point at which the machine would stop. A state that is no position, such as a tilt,
/// moves as a point of its own on a line.
/// </summary>
internal sealed class Walls
{
    /// <summary>A margin is sized for a length of at most this share of the range.</summary>
    private const double ShareOfRange = 0.1;

    private readonly Mobility _own;
    private readonly (Bound Bound, Mobility Point, Vec3 Axis, double Length)[] _walls;

    public Walls(AgentSetup setup, SafetyOptions options, Mobility own, int[] positions)
    {
        _own = own;
        _walls = [.. options.Bounds.Select(bound =>
        {
            int axis = Array.IndexOf(positions, bound.State);
            double length = (axis < 0 ? null : options.Distance) ?? setup.SettlingRadius ?? double.PositiveInfinity;
            Mobility point = axis < 0 ? new(setup, [bound.State]) : own;
            return (bound, point, Vec3.Along(Math.Max(axis, 0)), Math.Min(length, ShareOfRange * (bound.High - bound.Low)));
        })];
    }

    public int MostBarriers => 2 * _walls.Length;

    /// <summary>Whether the model showed no way to move a bounded state.</summary>
    public bool IsBlind { get; private set; }

    public void Update(Belief belief, Design design)
    {
        foreach ((_, Mobility point, _, _) in _walls)
        {
            if (point != _own)
            {
                point.Update(belief, design);
            }
        }
    }

    public void AddTo(SafeInputs inputs)
    {
        IsBlind = false;
        foreach ((Bound bound, Mobility point, Vec3 axis, double length) in _walls)
        {
            IsBlind |= !point.CanMove;
            if (point.CanMove && double.IsFinite(bound.Low))
            {
                inputs.Add(point, Facing(point, axis, bound.Low, length));
            }

            if (point.CanMove && double.IsFinite(bound.High))
            {
                inputs.Add(point, Facing(point, -1 * axis, -bound.High, length));
            }
        }
    }

    /// <summary>The barrier of normal·q ≥ level, as <see cref="Barriers"/> has it for a body.</summary>
    private static Barrier Facing(Mobility point, Vec3 normal, double level, double length)
    {
        Vec3 velocity = point.Velocity;
        double margin = point.Margin(velocity.Length, length), closing = Math.Max(-normal.Dot(velocity), 0);
        double room = normal.Dot(point.Point + point.StoppingWay(velocity)) - level - margin;
        double reserve = point.IsVelocityDriven ? 0 : (1 - Mobility.PlannedShare) / (2 * point.Braking) * closing * velocity.Length;
        double rate = -room / (room > 0 ? point.WaryReaction : point.Reaction);
        double recovery = Math.Clamp(-room, 0, margin + reserve) / point.Reaction;
        return point.IsVelocityDriven
            ? new(normal, rate, recovery)
            : new(point.StoppingSlope(velocity, normal), rate - normal.Dot(velocity), recovery);
    }
}
