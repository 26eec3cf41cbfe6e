using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Safety;

/// <summary>
/// The last stage before the actuator: the smallest change to a command, in shares of each input's range, that meets every
/// <see cref="Barrier"/> inside the limits. A command that meets them already is not touched.
/// </summary>
internal sealed class SafetyFilter
{
    /// <summary>Of more bodies than this, the farthest are left out.</summary>
    public const int MostBodies = 64;

    /// <summary>The limit on the speed, and two on the leaning for each axis.</summary>
    private const int OtherBarriers = 1 + (2 * Vec3.Axes);

    /// <summary>A machine that must lean is asked for at most this many times its authority, so that it stays near upright.</summary>
    private const double SteepestLean = 1.5;

    /// <summary>When no command is safe, falling short of a barrier weighs this many times a like departure from plain braking.</summary>
    private const double ShortfallWeight = 100;
    private readonly Mobility _own;
    private readonly InputRange[] _ranges;
    private readonly Barriers _rules;
    private readonly Detour _detour;
    private readonly NearestPoint _solver;
    private readonly NearbyBody[] _bodies;
    private readonly Barrier[] _barriers;
    private readonly int _obstacles;
    private readonly double _range;
    private readonly double _period;
    private int _bodyCount;
    private int _count;

    /// <summary>A follower that has once seen another may meet one at any time.</summary>
    private bool _hasCompany;
    private Vec3? _lastAnchor;
    private Vec3 _teamVelocity;
    private Vec3 _way;

    public SafetyFilter(SafetyOptions options, Mobility own, InputRange[] ranges, double period)
    {
        _own = own;
        _ranges = ranges;
        _period = period;
        _range = options.SensingRange;
        _rules = new(own, options.Distance!.Value, _range, period);
        _detour = new(own, options.Distance.Value, period);
        _obstacles = _bodyCount = options.Obstacles.Count;
        _bodies = [.. options.Obstacles.Select(one => new NearbyBody(Vec3.Of(one.Center)) { Radius = one.Radius }), .. new NearbyBody[MostBodies]];
        _barriers = new Barrier[_bodies.Length + OtherBarriers];
        _solver = new(ranges.Length + 1, _barriers.Length + (2 * ranges.Length));
    }

    public SafetyState State { get; private set; }

    /// <summary>Forgets the bodies of the last period.</summary>
    public void BeginPeriod()
    {
        _bodyCount = _obstacles;
        State = SafetyState.Clear;
    }

    /// <summary>Takes in the bodies that are in range.</summary>
    public void Sense(ReadOnlySpan<NearbyBody> bodies)
    {
        foreach (ref readonly NearbyBody body in bodies)
        {
            if (!body.IsValid)
            {
                throw new ArgumentException("A body needs a finite position and velocity, and a finite radius of 0 or more.", nameof(bodies));
            }

            if (Clearance(body) <= _range)
            {
                Keep(body);
            }
        }
    }

    /// <summary>
    /// Takes in the way to the slot, and the place that the formation is anchored to. Returns what a detour adds to the position error
    /// that the policy sees, as a share of κ.
    /// </summary>
    public Vec3 Steer(Vec3 way, Vec3 anchor)
    {
        Vec3 moved = anchor - (_lastAnchor ?? anchor);
        _teamVelocity += 1 / _own.Reaction * (moved - (_period * _teamVelocity));
        _teamVelocity = double.IsFinite(_teamVelocity.Square) ? _teamVelocity : default;
        _lastAnchor = anchor;
        _way = way;
        return _detour.IsOn ? way - _detour.Aim(way) : default;
    }

    /// <summary>Makes a command safe. False if it was so already.</summary>
    public bool Apply(Span<double> command)
    {
        _hasCompany |= _bodyCount > _obstacles;
        if (_bodyCount == 0 && !_hasCompany)
        {
            return false;
        }

        _own.Update();
        if (!(_own.Authority > 0) || !double.IsFinite(_own.Coasting.Square + _own.Velocity.Square + _own.Authority))
        {
            return false;
        }

        Span<double> wanted = stackalloc double[command.Length], safe = stackalloc double[command.Length + 1];
        for (int l = 0; l < command.Length; l++)
        {
            wanted[l] = (command[l] - _ranges[l].Middle) / _ranges[l].HalfWidth;
        }

        Vec3 motion = Motion(wanted);
        int blocker = Collect(motion);
        if (IsMetBy(motion))
        {
            _detour.Update(_way, denied: 0, default);
            return false;
        }

        // Margin that cannot be won back at once is no emergency, as long as no more is lost.
        bool isSafe = Project(wanted, recovery: 1, safe[..^1]) || Project(wanted, recovery: 0, safe[..^1]);
        State = isSafe ? SafetyState.Intervening : SafetyState.Braking;
        if (!isSafe)
        {
            Brake(wanted, safe);
        }

        _detour.Update(_way, blocker < 0 ? 0 : Denied(motion, Motion(safe)), _bodies[Math.Max(blocker, 0)]);
        for (int l = 0; l < command.Length; l++)
        {
            command[l] = _ranges[l].Inside(_ranges[l].Middle + (_ranges[l].HalfWidth * safe[l]));
        }

        return true;
    }

    private double Clearance(in NearbyBody body) => (body.Position - _own.Position).Length - body.Radius;

    private void Keep(in NearbyBody body)
    {
        if (_bodyCount < _bodies.Length)
        {
            _bodies[_bodyCount++] = body;
            return;
        }

        int farthest = _obstacles;
        for (int k = _obstacles; k < _bodies.Length; k++)
        {
            farthest = Clearance(_bodies[k]) > Clearance(_bodies[farthest]) ? k : farthest;
        }

        _bodies[farthest] = Clearance(body) < Clearance(_bodies[farthest]) ? body : _bodies[farthest];
    }

    private Vec3 Motion(ReadOnlySpan<double> inputs) => _own.Coasting + Vec3.Combination(_own.Pushes, inputs);

    /// <summary>Lists the barriers. Returns the body whose barrier a motion misses by most, or -1.</summary>
    private int Collect(Vec3 motion)
    {
        int blocker = -1;
        double most = 0;
        for (_count = 0; _count < _bodyCount; _count++)
        {
            Barrier barrier = _barriers[_count] = _rules.Against(_bodies[_count], _teamVelocity);
            double shortfall = barrier.Least - barrier.Normal.Dot(motion);
            blocker = shortfall > most ? _count : blocker;
            most = Math.Max(most, shortfall);
        }

        if (_hasCompany && !_own.IsVelocityDriven && double.IsFinite(_range))
        {
            _barriers[_count++] = _rules.WithinSight(_teamVelocity);
        }

        for (int axis = 0; axis < _own.Dimensions && _own.Leaning.Exists && (_hasCompany || blocker >= 0); axis++)
        {
            Vec3 across = _own.Leaning.Across(Vec3.Along(axis));
            _barriers[_count++] = new(across, -SteepestLean * _own.Authority);
            _barriers[_count++] = new(-1 * across, -SteepestLean * _own.Authority);
        }

        return blocker;
    }

    private bool IsMetBy(Vec3 motion)
    {
        foreach (Barrier barrier in _barriers.AsSpan(0, _count))
        {
            if (barrier.Normal.Dot(motion) < barrier.Least)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The nearest inputs that meet the barriers. If there is one variable more, it is a shortfall that the bodies' barriers share.</summary>
    private bool Project(ReadOnlySpan<double> wanted, double recovery, Span<double> inputs)
    {
        Span<double> row = stackalloc double[inputs.Length];
        _solver.Reset(inputs.Length);
        for (int l = 0; l < 2 * wanted.Length; l++)
        {
            row[l / 2] = l % 2 == 0 ? 1 : -1;
            _solver.Require(row, -1);
            row[l / 2] = 0;
        }

        for (int k = 0; k < _count; k++)
        {
            (Vec3 normal, double least, double regained) = _barriers[k];
            row[^1] = normal.Length * _own.Authority / (k < _bodyCount ? ShortfallWeight : ShortfallWeight * ShortfallWeight);
            for (int l = 0; l < wanted.Length; l++)
            {
                row[l] = normal.Dot(_own.Pushes[l]);
            }

            _solver.Require(row, least - ((1 - recovery) * regained) - normal.Dot(_own.Coasting));
        }

        inputs.Clear();
        wanted.CopyTo(inputs);
        return _solver.Solve(inputs);
    }

    /// <summary>Comes as near the barriers as the limits allow, and with whatever freedom is left takes off speed.</summary>
    private void Brake(Span<double> wanted, Span<double> inputs)
    {
        Vec3 stop = _own.IsVelocityDriven ? default : -1 / (_own.Reaction + (_own.Velocity.Length / _own.Authority)) * _own.Velocity;
        for (int l = 0; l < wanted.Length; l++)
        {
            Vec3 push = _own.Pushes[l];
            wanted[l] = push.Square > 0 ? Math.Clamp(wanted[l] + (push.Dot(stop - Motion(wanted)) / push.Square), -1, 1) : wanted[l];
        }

        if (!Project(wanted, recovery: 1, inputs))
        {
            wanted.CopyTo(inputs);
        }
    }

    /// <summary>The share of the stopping point's progress toward the aim that the filter has taken away, up to the usual pace.</summary>
    private double Denied(Vec3 wanted, Vec3 allowed)
    {
        Vec3 aim = _detour.Aim(_way).Unit, velocity = _own.Velocity - _teamVelocity;
        double Progress(Vec3 motion) => aim.Dot(_own.IsVelocityDriven ? motion - _teamVelocity : velocity + _own.StoppingSlope(velocity, motion));
        double sought = Math.Min(Progress(wanted), _rules.Pace);
        return sought > 0 ? Math.Clamp(1 - (Progress(allowed) / sought), 0, 1) : 0;
    }
}
