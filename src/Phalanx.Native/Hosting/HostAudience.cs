using System.Collections.Concurrent;
using System.Diagnostics;
using Phalanx.App;

namespace Phalanx.Native.Hosting;

/// <summary>Passes progress to Python some times a second, which is also when Python can notice a Ctrl-C.</summary>
internal sealed class HostAudience(Host host) : IAudience
{
    private static readonly TimeSpan Beat = TimeSpan.FromMilliseconds(50);

    private readonly ConcurrentQueue<string> _lines = [];
    private long _lastPulse = Stopwatch.GetTimestamp();
    private volatile string _title = "";
    private double _fraction = double.NaN;

    public bool IsInteractive => true;

    public CancellationToken Stop => host.Stop;

    public void Log(string line) => _lines.Enqueue(line);

    public T WithProgress<T>(string title, Func<Action<double>, T> work)
    {
        _title = title;
        return work(fraction =>
        {
            Volatile.Write(ref _fraction, fraction);
            if (host.IsOnItsThread && Stopwatch.GetElapsedTime(_lastPulse) > Beat)
            {
                Pulse();
            }
        });
    }

    /// <summary>Does work that calls no Python function on another thread, so that this one can pulse whatever the work does.</summary>
    public T Attend<T>(Func<T> work)
    {
        Task<T> task = Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        try
        {
            while (Task.WaitAny([task], Beat) < 0)
            {
                Pulse();
            }
        }
        finally
        {
            // A job that is stopped still tidies its folder.
            Task.WaitAny(task);
        }

        return task.GetAwaiter().GetResult();
    }

    public void Pulse()
    {
        while (_lines.TryDequeue(out string? line))
        {
            host.Serve(Ask.Log, line);
        }

        host.Serve(Ask.Pulse, _title, number: Volatile.Read(ref _fraction));
        _lastPulse = Stopwatch.GetTimestamp();
    }
}
