using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Safety;
using static Phalanx.Stages.Safety.SafeInputs;

namespace Phalanx.Stages.Safety;

/// <summary>
/// A quadratic program on control barrier functions: the smallest change to a command, in shares of each input's range, that meets every
/// <see cref="Barrier"/> inside the limits. A command that meets them already is not touched.
/// </summary>
internal sealed class SafetyFilter
{
    /// <summary>Of more bodies than this, the farthest are left out.</summary>
    private const int MostBodies = 64;

    /// <summary>The limit of sight, two on the leaning for each axis, and those of the speed limit.</summary>
    private const int OtherBarriers = 1 + (2 * Vec3.Axes) + SpeedLimit.MostCuts;

    /// <summary>
    /// A machine that must lean aims at most this many distances ahead. Held back from a farther slot, its policy would run every other
    /// input to its limit.
    /// </summary>
    private const double FarthestAim = 1.25;

    /// <summary>A speed gives way long before a body or a wall, and those long before the leaning: one that tips avoids nothing.</summary>
    private const double SoftnessOfSpeed = ConcessionWeight, SoftnessOfLeaning = 1 / ConcessionWeight;
    private readonly Mobility _own;
    private readonly InputRange[] _ranges;
    private readonly TeamMotion _team = new();
    private readonly Barriers _rules;
    private readonly Detour? _detour;
    private readonly Walls _walls;
    private readonly SpeedLimit? _speed;
    private readonly SafeInputs _inputs;
    private readonly NearbyBody[] _bodies;
    private readonly int _obstacles;
    private readonly double _range, _farthestAim;
    private readonly bool _hasRoom;
    private int _bodyCount;

    /// <summary>A follower that has once seen another may meet one at any time.</summary>
    private bool _hasCompany;
    private Vec3 _way;

    public SafetyFilter(AgentSetup setup, SafetyOptions options, Mobility own, Walls walls)
    {
        double distance = options.Distance ?? 0;
        _own = own;
        _walls = walls;
        _ranges = setup.Ranges;
        _hasCompany = distance > 0 && (options.Cautious ?? (setup.Id > 1 || setup.Neighbors.Any(link => link.From != 0)));
        _farthestAim = FarthestAim * distance;
        _hasRoom = options.HasRoom;
        _range = options.SensingRange;
        _speed = options.Speed is { } speed ? new(own, speed, setup.Period) : null;
        _rules = new(own, _team, distance, _range, setup.Period, options.Speed ?? double.PositiveInfinity);
        _detour = distance > 0 ? new(own, _rules, distance, setup.Period, new(setup.Seed, "detour", setup.Id)) : null;
        _obstacles = _bodyCount = options.Obstacles.Count;
        IEnumerable<NearbyBody> map = options.Obstacles.Select(one => new NearbyBody(Vec3.Of(one.Center)) { Radius = one.Radius });
        _bodies = [.. map, .. new NearbyBody[MostBodies]];
        _inputs = new(setup.Inputs, _bodies.Length + OtherBarriers + walls.MostBarriers);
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
        Vec3 aim = _detour is { IsOn: true } ? _detour.Aim(way) : way;
        bool isFar = _hasCompany && _own.Leaning is { Exists: true, IsEverywhere: false } && aim.Length > _farthestAim;
        return way - (isFar ? _farthestAim * aim.Unit : aim);
    }

    /// <summary>Makes a command safe. False if it was so already.</summary>
    public bool Apply(Span<double> command)
    {
        _hasCompany |= _bodyCount > _obstacles;
        if (_bodyCount == 0 && !_hasCompany && !_hasRoom)
        {
            return false;
        }

        if (!_own.CanMove)
        {
            HasBeenBlind = true;
            return false;
        }

        Span<double> wanted = stackalloc double[command.Length], safe = stackalloc double[command.Length + 1];
        for (int l = 0; l < command.Length; l++)
        {
            wanted[l] = (command[l] - _ranges[l].Middle) / _ranges[l].HalfWidth;
        }

        _speed?.Update();
        Vec3 motion = _own.MotionOf(wanted);
        int blocker = Collect(motion);
        if (_inputs.Contains(wanted) && _speed?.Cut(motion) is null)
        {
            _detour?.Update(_way, Progress(motion), sought: 0, default);
            return false;
        }

        wanted.CopyTo(safe);
        bool isSafe = true;
        for (int cuts = 0; cuts < SpeedLimit.MostCuts; cuts++)
        {
            if (_speed?.Cut(_own.MotionOf(safe)) is { } cut)
            {
                _inputs.Add(_own, cut, SoftnessOfSpeed);
            }
            else if (cuts > 0)
            {
                break;
            }

            // Margin that cannot be won back at once is no emergency, as long as no more is lost.
            isSafe = isSafe && (_inputs.Project(wanted, Concession.None, safe) || _inputs.Project(wanted, Concession.Recovery, safe));
            if (!isSafe)
            {
                Brake(wanted, safe);
            }
        }

        State = isSafe ? SafetyState.Intervening : SafetyState.Braking;
        double sought = blocker < 0 ? 0 : Math.Min(Progress(motion).Length, _rules.Pace);
        _detour?.Update(_way, Progress(_own.MotionOf(safe)), sought, _bodies[Math.Max(blocker, 0)]);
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

    /// <summary>Lists the barriers. Returns the body whose barrier a motion misses by most, or -1.</summary>
    private int Collect(Vec3 motion)
    {
        int blocker = -1;
        double most = 0;
        _inputs.Clear();
        for (int k = 0; k < _bodyCount; k++)
        {
            Barrier barrier = _rules.Against(_bodies[k]);
            double shortfall = barrier.Least - barrier.Normal.Dot(motion);
            blocker = shortfall > most ? k : blocker;
            most = Math.Max(most, shortfall);
            _inputs.Add(_own, barrier);
        }

        _walls.AddTo(_inputs);
        HasBeenBlind |= _walls.IsBlind;
        if (_hasCompany && !_own.IsVelocityDriven && double.IsFinite(_range))
        {
            _inputs.Add(_own, _rules.WithinSight(), SoftnessOfSpeed);
        }

        for (int axis = 0; axis < _own.Dimensions && _own.Leaning.Exists && (_hasCompany || _hasRoom || blocker >= 0); axis++)
        {
            Vec3 across = _own.Leaning.Across(Vec3.Along(axis));
            _inputs.Add(_own, new(across, -Mobility.SteepestLean * _own.Authority), SoftnessOfLeaning);
            _inputs.Add(_own, new(-1 * across, -Mobility.SteepestLean * _own.Authority), SoftnessOfLeaning);
        }

        return blocker;
    }

    /// <summary>Comes as near the barriers as the limits allow, and with whatever freedom is left takes off speed.</summary>
    private void Brake(Span<double> wanted, Span<double> inputs)
    {
        Vec3 stop = _own.IsVelocityDriven ? default : -1 / (_own.Reaction + (_own.Velocity.Length / _own.Authority)) * _own.Velocity;
        for (int l = 0; l < wanted.Length; l++)
        {
            Vec3 push = _own.Pushes[l];
            wanted[l] = push.Square > 0 ? Math.Clamp(wanted[l] + (push.Dot(stop - _own.MotionOf(wanted)) / push.Square), -1, 1) : wanted[l];
        }

        if (!_inputs.Project(wanted, Concession.Anything, inputs))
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
