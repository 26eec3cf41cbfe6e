using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Phalanx.Simulation;

/// <summary>
/// Runs a job for every follower, on several threads when the team is large enough to pay for them. A step has several jobs, and waking a
/// thread can take longer than one of them. So a thread that has helped stays a moment for the next.
/// </summary>
internal sealed class Workers(int followers, int threads)
{
    private const int FollowersPerThread = 32;
    private static readonly TimeSpan Lingering = TimeSpan.FromMilliseconds(2);

    private volatile SharedJob? _job;
    private int _helpers;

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
            return;
        }

        SharedJob shared = new(job, Parts);
        _job = shared;
        for (int missing = Parts - 1 - Volatile.Read(ref _helpers); missing > 0; missing--)
        {
            Interlocked.Increment(ref _helpers);
            ThreadPool.QueueUserWorkItem(static workers => workers.Help(), this, preferLocal: false);
        }

        shared.Complete();
    }

    private static void Run(Action<int> job, int first, int end)
    {
        for (int index = first; index < end; index++)
        {
            job(index);
        }
    }

    private void RunInParallel(Action<int> job) => ForEachPart(part => Run(job, StartOf(part), StartOf(part + 1)));

    private void Help()
    {
        SpinWait wait = default;
        for (long idleSince = Stopwatch.GetTimestamp(); Stopwatch.GetElapsedTime(idleSince) < Lingering; wait.SpinOnce(sleep1Threshold: -1))
        {
            idleSince = _job!.TryPart() ? Stopwatch.GetTimestamp() : idleSince;
        }

        Interlocked.Decrement(ref _helpers);
    }

    /// <summary>A job whose parts go to whichever threads ask for them.</summary>
    private sealed class SharedJob(Action<int> job, int parts)
    {
        private readonly ExceptionDispatchInfo?[] _failures = new ExceptionDispatchInfo?[parts];
        private int _taken;
        private int _done;

        /// <summary>Does the parts that nobody else takes, waits for the others, and throws what the first that failed did.</summary>
        public void Complete()
        {
            for (SpinWait wait = default; Volatile.Read(ref _done) < parts; wait.SpinOnce(sleep1Threshold: -1))
            {
                TryPart();
            }

            Array.Find(_failures, failure => failure is not null)?.Throw();
        }

        /// <summary>False if no part was left.</summary>
        public bool TryPart()
        {
            int part = Volatile.Read(ref _taken) < parts ? Interlocked.Increment(ref _taken) - 1 : parts;
            if (part >= parts)
            {
                return false;
            }

            try
            {
                job(part);
            }
            catch (Exception failure)
            {
                _failures[part] = ExceptionDispatchInfo.Capture(failure);
            }

            Interlocked.Increment(ref _done);
            return true;
        }
    }
}
