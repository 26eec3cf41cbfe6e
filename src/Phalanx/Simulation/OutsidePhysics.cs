namespace Phalanx.Simulation;

/// <summary>Moves the whole team through one period. Both spans have a row for each follower.</summary>
/// <param name="time">The start of the period.</param>
/// <param name="inputs">The mean of what acts through it: the commands and the attacks, after the actuators.</param>
/// <param name="states">The states at its start, to be overwritten with those at its end.</param>
internal delegate void PhysicsStep(double time, ReadOnlySpan<double> inputs, Span<double> states);

/// <summary>What a simulator is told at the start of a run.</summary>
internal sealed record PhysicsSetup(double[][] Initial, int Inputs, double Period, long Seed);

/// <summary>Hands each step to <see cref="Formation.OutsidePhysics"/>.</summary>
internal sealed class OutsidePhysics(Formation formation, FollowerBody[] bodies, Workers workers, Action<FollowerBody> moved)
    : Physics(bodies, formation.Substeps, workers, moved)
{
    private readonly PhysicsStep _step =
        formation.OutsidePhysics!(new([.. bodies.Select(body => body.State.ToArray())], formation.Inputs, formation.Step, formation.Seed));
    private readonly double[] _states = [.. bodies.SelectMany(body => body.State)];
    private readonly double[] _inputs = new double[bodies.Length * formation.Inputs];

    public override void Advance(double from, double to)
    {
        int n = _states.Length / Bodies.Length, m = _inputs.Length / Bodies.Length;
        for (int k = 0; k < Bodies.Length; k++)
        {
            Bodies[k].Actuate(to, _inputs.AsSpan(k * m, m));
        }

        _step(from, _inputs, _states);
        for (int k = 0; k < Bodies.Length; k++)
        {
            Bodies[k].MoveTo(to, _states.AsSpan(k * n, n));
            Moved(Bodies[k]);
        }
    }
}
