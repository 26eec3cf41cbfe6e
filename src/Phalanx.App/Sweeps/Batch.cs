using Phalanx.Files.Input;
using Phalanx.Files.Sweeps;

namespace Phalanx.App.Sweeps;

/// <summary>Does one run of a grid on some threads, and gives its row.</summary>
internal delegate RunRow Runner(int run, int threads, CancellationToken stop);

/// <summary>How the runs of a sweep or a benchmark are done.</summary>
/// <param name="Jobs">How many go side by side.</param>
/// <param name="Shard">The part that is done here.</param>
/// <param name="KeepsOldRows">Whether rows of another build may stay.</param>
internal sealed record Batch(int Jobs, Shard Shard, bool KeepsOldRows = false)
{
    public const int MostJobs = 1024;

    /// <summary>Does the runs that a folder lacks. Each job gets a runner of its own.</summary>
    public void Complete(SweepFolder folder, Func<Runner> newRunner, IAudience audience)
    {
        if (folder.Pending is not { Length: > 0 } pending)
        {
            return;
        }

        var progress = new SweepProgress(folder.Plan.Runs.Count() - pending.Length, pending.Length, audience, TimeProvider.System);
        folder.Commit();
        progress.Watch(finished => Run(
            pending,
            newRunner,
            row =>
            {
                folder.Append(row);
                finished();
            },
            audience.Stop));
    }

    private static RunRow Try(Runner runner, int run, int threads, CancellationToken stop)
    {
        try
        {
            return runner(run, threads, stop);
        }
        catch (Exception e) when (e is InputException or SettingException)
        {
            // One unlucky draw must not end a night's work. The place is left out, since paths differ between machines.
            return new(run) { Message = Wording.Printable((e as InputException)?.Errors[0].Message ?? e.Message + ".") };
        }
    }

    private void Run(int[] runs, Func<Runner> newRunner, Action<RunRow> finished, CancellationToken stop)
    {
        // Runs side by side use the cores better than threads inside them; only a lone run gets those.
        int taken = -1, threadsPerRun = runs.Length == 1 ? Jobs : 1;
        using var halt = CancellationTokenSource.CreateLinkedTokenSource(stop);
        void Work()
        {
            try
            {
                Runner runner = newRunner();
                for (int next; (next = Interlocked.Increment(ref taken)) < runs.Length && !halt.IsCancellationRequested;)
                {
                    finished(Try(runner, runs[next], threadsPerRun, halt.Token));
                }
            }
            catch (OperationCanceledException) when (halt.IsCancellationRequested)
            {
                // The cause is thrown below: the user's stop, or the failure of another job.
            }
            catch
            {
                halt.Cancel();
                throw;
            }
        }

        // The calling thread is one of the jobs, so a lone job needs no other.
        Task[] others = [.. Enumerable.Range(1, Math.Min(Jobs, runs.Length) - 1).Select(_ =>
            Task.Factory.StartNew(Work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default))];
        try
        {
            Work();
        }
        finally
        {
            Task.WaitAll(others, CancellationToken.None);
        }

        stop.ThrowIfCancellationRequested();
    }
}
