using Phalanx.Files.Input;

namespace Phalanx.App.Sweeps;

/// <summary>Tells how far a sweep is: as a bar on a terminal, and as a line now and then in a log.</summary>
internal sealed class SweepProgress(int earlier, int pending, IAudience audience, TimeProvider clock)
{
    private readonly Lock _gate = new();
    private readonly long _start = clock.GetTimestamp();
    private TimeSpan _nextLine = TimeSpan.FromSeconds(5);
    private int _done;

    /// <summary>Does work that says, from any thread, when a run has finished.</summary>
    public void Watch(Action<Action> work)
    {
        if (earlier > 0)
        {
            audience.Log($"Resuming: {Tally()} are done.");
        }

        try
        {
            audience.WithProgress(Wording.Count(pending, "run"), show =>
            {
                work(() => Count(show));
                return _done;
            });
        }
        catch (OperationCanceledException)
        {
            audience.Log($"{Tally()} are kept. The same command resumes.");
            throw;
        }
    }

    private void Count(Action<double> show)
    {
        lock (_gate)
        {
            show((double)++_done / pending);
            TimeSpan elapsed = clock.GetElapsedTime(_start);
            if (!audience.IsInteractive && elapsed >= _nextLine && _done < pending)
            {
                // Lines thin out, so that a night's log stays short.
                _nextLine = elapsed + TimeSpan.FromSeconds(Math.Clamp(elapsed.TotalSeconds / 10, 5, 300));
                long left = (long)Math.Ceiling(elapsed.TotalSeconds * (pending - _done) / _done);
                audience.Log($"{Tally()}, about {left / 3600}:{left / 60 % 60:00}:{left % 60:00} left");
            }
        }
    }

    private string Tally() => $"{earlier + _done:N0} of {Wording.Count(earlier + pending, "run")}";
}
