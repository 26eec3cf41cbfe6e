using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>The leader's state at steps spread over the run so far, in fixed memory.</summary>
internal sealed class LeaderTrail(World world)
{
    private const int Capacity = 512;
    private const int MostReturned = 32;
    private readonly double[][] _states = Dense.ToRows(new double[Capacity * world.Leader.Length], Capacity);

    // Odd, so that it is unlikely to keep time with a periodic signal.
    private readonly long _stride = ((world.Formation.Steps / Capacity) + 1) | 1;

    public void Record()
    {
        if (world.Step % _stride == 0)
        {
            world.Leader.CopyTo(_states[world.Step / _stride], 0);
        }
    }

    /// <summary>Some samples from a step on. The last is the present one.</summary>
    public IEnumerable<LeaderSample> Since(long step)
    {
        long first = (Math.Max(step, 0) + _stride - 1) / _stride, end = (world.Step + _stride - 1) / _stride;
        for (long slot = first; slot < end; slot += ((end - first) / MostReturned) + 1)
        {
            long sampled = slot * _stride;
            yield return LeaderSample.Of(world.Formation, sampled, Clock.TimeOf(sampled, world.Formation.Step), _states[slot]);
        }

        yield return LeaderSample.Of(world);
    }
}
