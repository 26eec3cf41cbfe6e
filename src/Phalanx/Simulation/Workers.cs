namespace Phalanx.Simulation;

/// <summary>Runs a job for every follower, on several threads when the team is large enough to pay for them.</summary>
internal sealed class Workers(int followers, int threads)
{
    private const int FollowersPerThread = 32;
    private readonly int _parts = Math.Clamp(followers / FollowersPerThread, 1, Math.Max(threads, 1));

    /// <summary>The job gets an index from 0, and must touch only that follower's data.</summary>
    public void ForEach(Action<int> job)
    {
        if (_parts == 1)
        {
            Run(job, 0);
        }
        else
        {
            RunInParallel(job);
        }
    }

    private void RunInParallel(Action<int> job) => Parallel.For(0, _parts, part => Run(job, part));

    private void Run(Action<int> job, int part)
    {
        for (int index = (int)((long)followers * part / _parts); index < (long)followers * (part + 1) / _parts; index++)
        {
            job(index);
        }
    }
}
