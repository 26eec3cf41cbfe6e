namespace Phalanx.Simulation;

/// <summary>What moves the followers through a step. As it stands, this class integrates each one's plant alone.</summary>
/// <param name="bodies">The followers.</param>
/// <param name="substeps">The Runge-Kutta steps in a control period.</param>
/// <param name="workers">The threads.</param>
/// <param name="moved">Is told of each follower once it has its new state, while that is still in the cache.</param>
internal class Physics(FollowerBody[] bodies, int substeps, Workers workers, Action<FollowerBody> moved)
{
    private Action<int>? _advance;
    private double _to;

    protected FollowerBody[] Bodies => bodies;

    protected Action<FollowerBody> Moved => moved;

    public static Physics For(Formation formation, FollowerBody[] bodies, Workers workers, Action<FollowerBody> moved) =>
        formation.OutsidePhysics is null
            ? new Physics(bodies, formation.Substeps, workers, moved)
            : new OutsidePhysics(formation, bodies, workers, moved);

    /// <summary>Holds every follower's command from one time to the next.</summary>
    public virtual void Advance(double from, double to)
    {
        _to = to;
        workers.ForEach(_advance ??= index =>
        {
            bodies[index].Advance(_to, substeps);
            moved(bodies[index]);
        });
    }
}
