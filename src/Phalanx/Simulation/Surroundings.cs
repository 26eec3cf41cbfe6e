using System.Runtime.InteropServices;
using Phalanx.Numerics;
using Phalanx.Safety;

namespace Phalanx.Simulation;

/// <summary>
/// What the followers' range sensors see: the others within the range, whatever the graph. Each is seen with the noise of its own
/// sensors, and relative to the one who looks, so a false reading of its own place moves all that it sees alike.
/// </summary>
internal sealed class Surroundings
{
    private readonly World _world;
    private readonly int[] _positions;
    private readonly double _range;
    private readonly CellGrid _grid;
    private readonly SeededRandom _random;
    private readonly double[]?[] _noises;

    /// <summary>By number, from the leader's 0: where each body is, and how it is seen.</summary>
    private readonly Vec3[] _places;
    private readonly NearbyBody[] _seen;
    private readonly double[] _state;
    private readonly double[] _rate;

    public Surroundings(World world)
    {
        Formation formation = world.Formation;
        _world = world;
        _positions = [.. formation.Positions];
        _range = formation.Controller.Safety.SensingRange;
        _places = new Vec3[world.Followers.Length + 1];
        _seen = new NearbyBody[_places.Length];
        _grid = new(_places.Length, _positions.Length);
        _random = new(formation.Seed, "sighting", 0);
        _noises = [.. world.Followers.Select(body => formation.MeasurementNoiseOf(body.Id))];
        _state = new double[formation.States];
        _rate = new double[formation.States];
    }

    /// <summary>Null if the followers have no safety stage.</summary>
    public static Surroundings? Of(World world) => world.Formation.Controller.Safety.Distance is null ? null : new(world);

    /// <summary>Looks at the world as it is now.</summary>
    public void Update()
    {
        _grid.Reset(_range);
        if (_world.Formation.Leader is { HasBody: true })
        {
            _world.LeaderMotion.Evaluate(_world.Time, _world.Leader, _rate);
            Add(0, _world.Leader, _world.Leader);
        }

        foreach (FollowerBody body in _world.Followers)
        {
            for (int j = 0; j < _state.Length; j++)
            {
                _state[j] = body.State[j] + (_noises[body.Id - 1] is { } noise ? noise[j] * _random.Normal() : 0);
            }

            body.RateAt(_state, _rate);
            Add(body.Id, body.State, _state);
        }
    }

    /// <summary>What a follower sees, in the frame of its own reading. The list is the storage for it.</summary>
    public ReadOnlySpan<NearbyBody> SeenBy(int id, ReadOnlySpan<double> reading, List<NearbyBody> bodies)
    {
        Vec3 shift = Vec3.At(reading, _positions) - _places[id];
        shift = double.IsFinite(shift.Square) ? shift : default;
        bodies.Clear();
        foreach (int first in _grid.FirstsNear(_places[id], stackalloc int[1 << Vec3.Axes]))
        {
            for (int other = first; other >= 0; other = _grid.Next(other))
            {
                if (other != id && (_places[other] - _places[id]).Square <= _range * _range && _seen[other].IsValid)
                {
                    bodies.Add(_seen[other] with { Position = _seen[other].Position + shift });
                }
            }
        }

        return CollectionsMarshal.AsSpan(bodies);
    }

    private void Add(int id, ReadOnlySpan<double> state, ReadOnlySpan<double> seen)
    {
        _places[id] = Vec3.At(state, _positions);
        _seen[id] = new(Vec3.At(seen, _positions), Vec3.At(_rate, _positions)) { GivesWay = id > 0 && !_world.Formation.Leads(id) };
        _grid.Add(id, _places[id]);
    }
}
