using System.Threading.Channels;

namespace Phalanx.Mqtt.Agents;

/// <summary>Writes checkpoints on a thread of its own. A slow disk skips some, and a failing one never stops control.</summary>
internal sealed class CheckpointWriter : IDisposable
{
    private readonly Channel<Checkpoint> _newest =
        Channel.CreateBounded<Checkpoint>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropOldest });

    private readonly Task _writing;

    // Not the thread pool, which the network needs.
    public CheckpointWriter(CheckpointFile file, Action<string> log) => _writing = Task.Factory.StartNew(
        () => WriteAll(file, log), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public void Offer(Checkpoint checkpoint) => _newest.Writer.TryWrite(checkpoint);

    /// <summary>Waits until the last one offered is written.</summary>
    public void Dispose()
    {
        _newest.Writer.TryComplete();
        _writing.GetAwaiter().GetResult();
    }

    private void WriteAll(CheckpointFile file, Action<string> log)
    {
        bool? lastWorked = null;
        foreach (Checkpoint checkpoint in _newest.Reader.ReadAllAsync().ToBlockingEnumerable())
        {
            string? problem = null;
            try
            {
                file.Write(checkpoint);
            }
            catch (Exception e) when (e is IOException or UnauthorizedAccessException)
            {
                problem = e.Message;
            }

            if (lastWorked != problem is null)
            {
                lastWorked = problem is null;
                log(problem is null
                    ? $"keeping a checkpoint in {file.Path}"
                    : $"warning: cannot write {file.Path}; going on. {problem}");
            }
        }
    }
}
