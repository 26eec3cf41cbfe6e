using Phalanx.Games;
using Phalanx.Numerics;
using Phalanx.Safety;

namespace Phalanx.Stages.Safety;

/// <summary>
/// A quadratic program on control barrier functions: the smallest change to a command, in shares of each input's range, that meets every
/// <see cref="Barrier"/> inside the limits. A command that meets them already is not touched.
/// </summary>
internal sealed class SafetyFilter
{
    /// <summary>Of more bodies than this, the farthest are left out.</summary>
    private const int MostBodies = 64;

    /// <summary>The limit on the speed, and two on the leaning for each axis.</summary>
    private const int OtherBarriers = 1 + (2 * Vec3.Axes);

    /// <summary>A concession weighs this many times a like change of the command.</summary>
    private const double ConcessionWeight = 100;
    private readonly Mobility _own;
    private readonly InputRange[] _ranges;
    private readonly TeamMotion _team = new();
    private readonly Barriers _rules;
    private readonly Detour _detour;
    private readonly NearestPoint _solver;
    private readonly NearbyBody[] _bodies;
    private readonly Barrier[] _barriers;
    private readonly int _obstacles;
    private readonly double _range;
    private int _bodyCount;
    private int _count;
    private int _firstLeaning;

    /// <summary>A follower that has once seen another may meet one at any time.</summary>
    private bool _hasCompany;
    private Vec3 _way;

    public SafetyFilter(SafetyOptions options, Mobility own, InputRange[] ranges, double period)
    {
        _own = own;
        _ranges = ranges;
        _hasCompany = options.Cautious ?? false;
        _range = options.SensingRange;
        _rules = new(own, _team, options.Distance!.Value, _range, period);
        _detour = new(own, _rules, options.Distance.Value, period);
        _obstacles = _bodyCount = options.Obstacles.Count;
        IEnumerable<NearbyBody> map = options.Obstacles.Select(one => new NearbyBody(Vec3.Of(one.Center)) { Radius = one.Radius });
        _bodies = [.. map, .. new NearbyBody[MostBodies]];
        _barriers = new Barrier[_bodies.Length + OtherBarriers];
        _solver = new(ranges.Length + 1, _barriers.Length + (2 * ranges.Length) + 1);
    }

    /// <summary>What may be given up when the barriers cannot all be met.</summary>
    private enum Concession
    {
        None,

        /// <summary>A share of each barrier's <see cref="Barrier.Recovery"/>.</summary>
        Recovery,

        /// <summary>Whatever it takes, alike of all.</summary>
        Anything,
    }

    public SafetyState State { get; private set; }

    /// <summary>Whether there was ever something to avoid while the model showed no way to move.</summary>
    public bool HasBeenBlind { get; private set; }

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
                throw new ArgumentException(
                    "A body needs a finite position and velocity, and a finite radius of 0 or more.", nameof(bodies));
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
        _team.Update(anchor, _own);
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

        if (!(_own.Authority > 0) || !double.IsFinite(_own.Coasting.Square + _own.Velocity.Square + _own.Authority))
        {
            HasBeenBlind = true;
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
            _detour.Update(_way, Progress(motion), sought: 0, default);
            return false;
        }

        // Margin that cannot be won back at once is no emergency, as long as no more is lost.
        bool isSafe = Project(wanted, Concession.None, safe) || Project(wanted, Concession.Recovery, safe);
        State = isSafe ? SafetyState.Intervening : SafetyState.Braking;
        if (!isSafe)
        {
            Brake(wanted, safe);
        }

        double sought = blocker < 0 ? 0 : Math.Min(Progress(motion).Length, _rules.Pace);
        _detour.Update(_way, Progress(Motion(safe)), sought, _bodies[Math.Max(blocker, 0)]);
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
            Barrier barrier = _barriers[_count] = _rules.Against(_bodies[_count]);
            double shortfall = barrier.Least - barrier.Normal.Dot(motion);
            blocker = shortfall > most ? _count : blocker;
            most = Math.Max(most, shortfall);
        }

        if (_hasCompany && !_own.IsVelocityDriven && double.IsFinite(_range))
        {
            _barriers[_count++] = _rules.WithinSight();
        }

        _firstLeaning = _count;
        for (int axis = 0; axis < _own.Dimensions && _own.Leaning.Exists && (_hasCompany || blocker >= 0); axis++)
        {
            Vec3 across = _own.Leaning.Across(Vec3.Along(axis));
            _barriers[_count++] = new(across, -Mobility.SteepestLean * _own.Authority);
            _barriers[_count++] = new(-1 * across, -Mobility.SteepestLean * _own.Authority);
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

    /// <summary>The nearest inputs that meet the barriers. One variable more, which is dear, buys the concession.</summary>
    private bool Project(ReadOnlySpan<double> wanted, Concession concession, Span<double> inputs)
    {
        Span<double> row = stackalloc double[inputs.Length];
        _solver.Reset(inputs.Length);
        for (int l = 0; l < 2 * wanted.Length; l++)
        {
            row[l / 2] = l % 2 == 0 ? 1 : -1;
            _solver.Require(row, -1);
            row[l / 2] = 0;
        }

        row[^1] = -1;
        _solver.Require(row, concession == Concession.Recovery ? -ConcessionWeight : double.NegativeInfinity);
        for (int k = 0; k < _count; k++)
        {
            (Vec3 normal, double least, double recovery) = _barriers[k];
            for (int l = 0; l < wanted.Length; l++)
            {
                row[l] = normal.Dot(_own.Pushes[l]);
            }

            // The speed limit gives way long before a body's barrier, and that long before the leaning: one that tips avoids nothing.
            double shortfall =
                normal.Length * _own.Authority * (k < _bodyCount ? 1 : k < _firstLeaning ? ConcessionWeight : 1 / ConcessionWeight);
            row[^1] = (concession == Concession.None ? 0 : concession == Concession.Recovery ? recovery : shortfall) / ConcessionWeight;
            _solver.Require(row, least - normal.Dot(_own.Coasting));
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

        if (!Project(wanted, Concession.Anything, inputs))
        {
            wanted.CopyTo(inputs);
        }
    }

    /// <summary>The velocity of the stopping point under a motion, relative to the team.</summary>
    private Vec3 Progress(Vec3 motion)
    {
        Vec3 velocity = _own.Velocity - _team.Velocity;
        return _own.IsVelocityDriven ? motion - _team.Velocity : velocity + _own.StoppingSlope(velocity, motion);
    }
}
