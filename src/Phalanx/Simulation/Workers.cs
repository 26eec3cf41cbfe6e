namespace Phalanx.Simulation;

/// <summary>Runs a job for every follower, on several threads when the team is large enough to pay for them.</summary>
internal sealed class Workers(int followers, int threads)
{
    private const int FollowersPerThread = 32;

    /// <summary>Each thread has one part of the team.</summary>
    public int Parts { get; } = Math.Clamp(followers / FollowersPerThread, 1, Math.Max(threads, 1));

    /// <summary>The index of a part's first follower.</summary>
    public int StartOf(int part) => (int)((long)followers * part / Parts);

    /// <summary>The job gets an index from 0, and must touch only that follower's data.</summary>
    public void ForEach(Action<int> job)
    {
        if (Parts == 1)
        {
            Run(job, 0, followers);
        }
        else
        {
            RunInParallel(job);
        }
    }

    /// <summary>The job gets the number of a part, from 0.</summary>
    public void ForEachPart(Action<int> job)
    {
        if (Parts == 1)
        {
            job(0);
        }
        else
        {
            Parallel.For(0, Parts, job);
        }
    }

    private static void Run(Action<int> job, int first, int end)
    {
        for (int index = first; index < end; index++)
        {
            job(index);
        }
    }

    private void RunInParallel(Action<int> job) => ForEachPart(part => Run(job, StartOf(part), StartOf(part + 1)));
}
