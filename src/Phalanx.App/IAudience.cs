namespace Phalanx.App;

/// <summary>Whoever waits for a job.</summary>
internal interface IAudience
{
    /// <summary>Whether a person is watching the progress.</summary>
    bool IsInteractive { get; }

    /// <summary>Raised to stop the job.</summary>
    CancellationToken Stop { get; }

    /// <summary>Takes a line that is no part of the result.</summary>
    void Log(string line);

    /// <summary>Does work that reports the fraction done, from any thread.</summary>
    T WithProgress<T>(string title, Func<Action<double>, T> work);
}
