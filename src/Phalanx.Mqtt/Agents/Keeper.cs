using System.Threading.Channels;

namespace Phalanx.Mqtt.Agents;

/// <summary>Keeps a file up to date on a thread of its own. A slow disk skips some, and a failing one never stops control.</summary>
internal sealed class Keeper<T> : IDisposable
{
    private readonly Channel<T> _newest =
        Channel.CreateBounded<T>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropOldest });

    private readonly Task _writing;

    // Not the thread pool, which the network needs.
    public Keeper(string what, string path, Action<T> write, Action<string> log) => _writing = Task.Factory.StartNew(
        () => WriteAll(what, path, write, log), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public void Offer(T version) => _newest.Writer.TryWrite(version);

    /// <summary>Waits until the last one offered is written.</summary>
    public void Dispose()
    {
        _newest.Writer.TryComplete();
        _writing.GetAwaiter().GetResult();
    }

    private void WriteAll(string what, string path, Action<T> write, Action<string> log)
    {
        bool? lastWorked = null;
        foreach (T version in _newest.Reader.ReadAllAsync().ToBlockingEnumerable())
        {
            string? problem = null;
            try
            {
                write(version);
            }
            catch (Exception e) when (e is IOException or UnauthorizedAccessException)
            {
                problem = e.Message;
            }

            if (lastWorked != (problem is null))
            {
                lastWorked = problem is null;
                log(problem is null ? $"keeping {what} in {path}" : $"warning: cannot write {path}; going on. {problem}");
            }
        }
    }
}
