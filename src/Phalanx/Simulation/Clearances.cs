using Phalanx.Safety;

namespace Phalanx.Simulation;

/// <summary>A follower at its closest to an obstacle, or to a leader that has a body.</summary>
/// <param name="Distance">From its centre to the obstacle's surface, or to the leader's centre. Inside an obstacle it is negative.</param>
/// <param name="Follower">Its number.</param>
/// <param name="Obstacle">The obstacle's number, from 1; 0 for the leader.</param>
/// <param name="Time">When.</param>
public sealed record Clearance(double Distance, int Follower, int Obstacle, double Time)
{
    internal string Other => Obstacle == 0 ? "the leader" : FormattableString.Invariant($"obstacle {Obstacle}");
}

/// <summary>Keeps the least <see cref="Clearance"/> that a team has had.</summary>
/// <param name="formation">Gives the obstacles.</param>
/// <param name="states">Each follower's state, which the caller updates.</param>
/// <param name="isPath">Whether they go straight from one observation to the next, so that a pass between two counts.</param>
internal sealed class Clearances(Formation formation, double[][] states, bool isPath = false)
{
    private readonly int[] _positions = [.. formation.Positions];
    private readonly Obstacle[] _obstacles = [.. formation.Controller.Safety.Obstacles];
    private readonly int _first = formation.Leader is { HasBody: true } && formation.Positions.Count > 0 ? 0 : 1;
    private (double Distance, int Follower, int Obstacle, double Time) _best = (double.PositiveInfinity, 0, 0, 0);

    /// <summary>Where each follower and the leader were at the last observation of a path, and when; NaN before the first.</summary>
    private readonly Vec3[] _last = new Vec3[states.Length];
    private (Vec3 Leader, double Time) _before = (default, double.NaN);

    /// <summary>Null if there is nothing to be close to.</summary>
    public Clearance? Least => _best.Follower == 0 ? null : new(_best.Distance, _best.Follower, _best.Obstacle, _best.Time);

    public void Observe(double time, ReadOnlySpan<double> leader)
    {
        for (int k = _first; k <= _obstacles.Length; k++)
        {
            Vec3 center = k == 0 ? Vec3.At(leader, _positions) : Vec3.Of(_obstacles[k - 1].Center);
            for (int index = 0; index < states.Length; index++)
            {
                Vec3 now = Vec3.At(states[index], _positions) - center;
                Vec3 then = double.IsNaN(_before.Time) ? now : _last[index] - (k == 0 ? _before.Leader : center);
                Vec3 nearest = new Segment(now, then).Nearest(default);
                double distance = nearest.Length - (k == 0 ? 0 : _obstacles[k - 1].Radius);
                if (distance < _best.Distance)
                {
                    _best = (distance, index + 1, k, nearest == now ? time
                        : double.Lerp(time, _before.Time, (nearest - now).Length / (then - now).Length));
                }
            }
        }

        for (int index = 0; index < states.Length && isPath && _first <= _obstacles.Length; index++)
        {
            (_last[index], _before) = (Vec3.At(states[index], _positions), (Vec3.At(leader, _positions), time));
        }
    }
}
