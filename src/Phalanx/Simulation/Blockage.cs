using Phalanx.Safety;

namespace Phalanx.Simulation;

/// <summary>Says what stands between a follower and its slot, once the safety stage has kept it away to the end of a run.</summary>
internal sealed class Blockage(World world)
{
    /// <summary>A body counts as in the way if the straight way passes within this many safety distances of it.</summary>
    private const double Near = 1.5;
    private const int MostNamed = 10;

    private readonly bool[] _wasHeld = new bool[world.Followers.Length];

    public void Observe(Snapshot now)
    {
        bool counts = world.Formation.Controller.Safety.IsOn && now.Step >= world.Formation.FirstSteadyStep;
        for (int index = 0; counts && index < _wasHeld.Length; index++)
        {
            _wasHeld[index] |= now.Followers[index].SafetyState != SafetyState.Clear;
        }
    }

    public IEnumerable<string> Notes(Func<FollowerBody, bool> hasArrived) => world.Followers
        .Where(body => _wasHeld[body.Id - 1] && !hasArrived(body))
        .Select(body => (body.Id, Things: InTheWay(body).ToArray()))
        .Where(blocked => blocked.Things.Length > 0)
        .Take(MostNamed)
        .Select(blocked => FormattableString.Invariant($"Follower {blocked.Id} is blocked by {string.Join(" and ", blocked.Things)}."));

    private IEnumerable<string> InTheWay(FollowerBody body)
    {
        SafetyOptions safety = world.Formation.Controller.Safety;
        double[] slot = [.. world.Leader.Zip(body.Place, (origin, offset) => origin + offset)];
        IEnumerable<string> walls = safety.Bounds.Where(bound => bound.Excess(slot[bound.State]) >= 0)
            .Select(_ => "the bounds, which its slot is outside").Take(1);
        if (safety.Distance is not { } distance)
        {
            return walls;
        }

        int[] positions = [.. world.Formation.Positions];
        Segment way = new(Vec3.At(body.State, positions), Vec3.At(slot, positions));
        (FormattableString Name, Vec3 Center, double Radius)[] bodies =
        [
            .. safety.Obstacles.Select((one, k) => ((FormattableString)$"obstacle {k + 1}", Vec3.Of(one.Center), one.Radius)),
            .. world.Followers.Where(other => other != body)
                .Select(other => ((FormattableString)$"follower {other.Id}", Vec3.At(other.State, positions), 0.0)),
            .. world.Formation.Leader is { HasBody: true } ? [($"the leader", Vec3.At(world.Leader, positions), 0)]
                : Array.Empty<(FormattableString, Vec3, double)>(),
        ];
        return walls.Concat(bodies.Where(one => (way.Nearest(one.Center) - one.Center).Length - one.Radius < Near * distance)
            .OrderBy(one => (one.Center - way.From).Length - one.Radius).Take(3).Select(one => FormattableString.Invariant(one.Name)));
    }
}
