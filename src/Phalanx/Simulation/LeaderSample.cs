using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>The leader's state and rate at one step.</summary>
internal sealed record LeaderSample(long Step, double Time, double[] State, double[] Rate)
{
    public static LeaderSample Of(World world) => Of(world.Formation, world.Step, world.Time, world.Leader);

    public static LeaderSample Of(Formation formation, long step, double time, double[] state)
    {
        double[] rate = new double[state.Length];
        formation.Leader?.Drift?.Invoke(time, state, rate);
        return new(step, time, [.. state], rate);
    }

    /// <summary>A follower's slot x₀ + h; with null, the leader's own place.</summary>
    public double[] SlotOf(Follower? follower)
    {
        double[] slot = new double[State.Length];
        follower?.OffsetAt(Time, slot);
        Dense.AddScaled(slot, 1, State);
        return slot;
    }
}
