namespace Phalanx.Simulation;

/// <summary>Moves the whole team through one period. Both spans have a row for each follower.</summary>
/// <param name="time">The start of the period.</param>
/// <param name="inputs">The mean of what acts through it: the commands and the attacks, after the actuators.</param>
/// <param name="states">The states at its start, to be overwritten with those at its end.</param>
internal delegate void PhysicsStep(double time, ReadOnlySpan<double> inputs, Span<double> states);

/// <summary>What a simulator is told at the start of a run.</summary>
internal sealed record PhysicsSetup(double[][] Initial, int Inputs, double Period, long Seed);

/// <summary>Hands each step to <see cref="Formation.OutsidePhysics"/>.</summary>
internal sealed class OutsidePhysics : Physics
{
    private readonly World _world;
    private readonly PhysicsStep _step;
    private readonly double[] _states, _inputs;

    public OutsidePhysics(World world, Func<PhysicsSetup, PhysicsStep> start)
        : base(world)
    {
        Formation formation = world.Formation;
        _world = world;
        _step = start(new([.. world.Followers.Select(body => body.State.ToArray())], formation.Inputs, formation.Step, formation.Seed));
        _states = [.. world.Followers.SelectMany(body => body.State)];
        _inputs = new double[world.Followers.Length * formation.Inputs];
    }

    public override void Advance(double from, double to)
    {
        int n = _world.Formation.States, m = _world.Formation.Inputs;
        foreach (FollowerBody body in _world.Followers)
        {
            body.BeginStep();
            body.Actuate(to - from).CopyTo(_inputs.AsSpan((body.Id - 1) * m));
        }

        _step(from, _inputs, _states);
        foreach (FollowerBody body in _world.Followers)
        {
            body.MoveTo(to, _states.AsSpan((body.Id - 1) * n, n));
            _world.Place(body);
        }
    }
}
