using Phalanx.Safety;

namespace Phalanx.Simulation;

/// <summary>A follower at its farthest beyond a bound, or beyond the speed limit.</summary>
/// <param name="Follower">Its number.</param>
/// <param name="State">The state's place, from 0; null for the speed.</param>
/// <param name="Value">What that reached.</param>
/// <param name="Limit">What it should have kept to.</param>
/// <param name="Time">When.</param>
public sealed record Breach(int Follower, int? State, double Value, double Limit, double Time);

/// <summary>
/// Holds the true motion against the bounds and the speed limit. Within a step a state is taken to follow the parabola that has its
/// values at both ends and its rate at the last, which is exact under a held acceleration.
/// </summary>
internal sealed class Breaches(World world)
{
    private readonly Bound[] _bounds = [.. world.Formation.Controller.Safety.Bounds];
    private readonly double? _speed = world.Formation.Controller.Safety.Speed;
    private readonly int[] _positions = [.. world.Formation.Positions];
    private readonly double[] _rate = new double[world.Formation.States];
    private readonly double[] _last = new double[world.Followers.Length * world.Formation.Controller.Safety.Bounds.Count];
    private (double Excess, int Follower, int State, double Value, double Limit, double Time) _worst;
    private (double Speed, int Follower, double Time) _fastest;

    /// <summary>The worst breach of a bound, or else of the speed limit; null if there was none.</summary>
    public Breach? Worst => _worst.Excess > 0 ? new(_worst.Follower, _worst.State, _worst.Value, _worst.Limit, _worst.Time)
        : _fastest.Speed > _speed ? new(_fastest.Follower, null, _fastest.Speed, _speed.Value, _fastest.Time)
        : null;

    public bool HasAny => _worst.Excess > 0 || _fastest.Speed > _speed;

    /// <summary>Null without a speed limit.</summary>
    public double? PeakSpeed => _speed is null ? null : _fastest.Speed;

    public void Observe()
    {
        for (int index = 0; index < world.Followers.Length && (_bounds.Length > 0 || _speed is not null); index++)
        {
            FollowerBody body = world.Followers[index];
            body.RateAt(body.State, _rate);
            double speed = _speed is null ? 0 : Vec3.At(_rate, _positions).Length;
            _fastest = speed > _fastest.Speed ? (speed, body.Id, world.Time) : _fastest;
            for (int k = 0; k < _bounds.Length; k++)
            {
                ref double last = ref _last[(index * _bounds.Length) + k];
                double now = body.State[_bounds[k].State], rise = _rate[_bounds[k].State] * world.Formation.Step;
                double bend = last - now + rise, back = rise / (2 * bend);
                Judge(body.Id, _bounds[k], now, world.Time);
                if (world.Step > 0 && back is > 0 and < 1)
                {
                    Judge(body.Id, _bounds[k], now - (rise * back / 2), world.Time - (back * world.Formation.Step));
                }

                last = now;
            }
        }
    }

    private void Judge(int id, Bound bound, double value, double time) => _worst = bound.Excess(value) > _worst.Excess
        ? (bound.Excess(value), id, bound.State, value, value < bound.Low ? bound.Low : bound.High, time)
        : _worst;
}
