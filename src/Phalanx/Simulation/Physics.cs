namespace Phalanx.Simulation;

/// <summary>What moves a world's followers through a step. Unless overridden, it integrates each one's plant alone.</summary>
internal class Physics(World world)
{
    private Action<int>? _advance;
    private double _to;

    public static Physics For(World world) =>
        world.Formation.OutsidePhysics is { } start ? new OutsidePhysics(world, start)
        : world.Formation.Coupling is { } coupling ? new CoupledPhysics(world, coupling)
        : new Physics(world);

    /// <summary>Holds every follower's command from one time to the next. The leader is still where it was at the first.</summary>
    public virtual void Advance(double from, double to)
    {
        _to = to;
        world.Workers.ForEach(_advance ??= index =>
        {
            world.Followers[index].Advance(_to, world.Formation.Substeps);
            world.Place(world.Followers[index]);
        });
    }
}
