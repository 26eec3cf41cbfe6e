using Phalanx.Simulation;

namespace Phalanx.Tests;

internal static class Allocation
{
    /// <summary>Runs a formation, asserts that it allocates nothing from step 30 on, and gives its result.</summary>
    public static RunResult AssertNoneOnceWarm(Formation formation)
    {
        long before = 0, allocated = 0;
        RunResult result = Simulator.Run(formation, now =>
        {
            before = now.Step == 30 ? GC.GetAllocatedBytesForCurrentThread() : before;
            allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        });
        Assert.Equal(0, allocated);
        return result;
    }
}
