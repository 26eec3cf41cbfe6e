using Phalanx.App;
using Phalanx.Files.Input;
using Spectre.Console;

namespace Phalanx.Cli;

/// <summary>A command's link to its user. Tests pass their own, so commands never touch <see cref="Console"/>.</summary>
/// <param name="Out">For results.</param>
/// <param name="Error">For progress and errors.</param>
/// <param name="IsInteractive">Whether a person is watching <paramref name="Error"/>.</param>
/// <param name="Stop">Raised by Ctrl-C.</param>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsInteractive = false, CancellationToken Stop = default) : IAudience
{
    /// <summary>A line of a log, with the time in UTC, so that the logs of several machines can be merged by sorting.</summary>
    public static string Stamped(string who, string line) =>
        Wording.Printable(FormattableString.Invariant($"{DateTime.UtcNow:yyyy-MM-dd'T'HH:mm:ss.fff'Z'} {who}: {line}"));

    public void Log(string line) => Error.WriteLine(Wording.Printable(line));

    /// <summary>Writes a process's events as stamped lines, from any thread.</summary>
    public Action<string> LogOf(string who)
    {
        TextWriter error = TextWriter.Synchronized(Error);
        return line => error.WriteLine(Stamped(who, line));
    }

    /// <summary>Prints a job's answer, and returns the exit code.</summary>
    public int Tell(Answer answer)
    {
        foreach (string line in answer.AllLines)
        {
            Out.WriteLine(Wording.Printable(line));
        }

        if (answer.Failure is not { } failure)
        {
            return ExitCode.Finished;
        }

        Log(failure);
        return ExitCode.Failed;
    }

    /// <summary>A person sees a bar and the time left.</summary>
    public T WithProgress<T>(string title, Func<Action<double>, T> work) => IsInteractive ? WithBar(title, work) : work(_ => { });

    // Kept apart so that scripts never pay for loading Spectre.
    private T WithBar<T>(string title, Func<Action<double>, T> work) => AnsiConsole
        .Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Error) })
        .Progress()
        .AutoClear(true)
        .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new RemainingTimeColumn())
        .Start(context =>
        {
            ProgressTask task = context.AddTask(Markup.Escape(title), maxValue: 1);
            return work(fraction => task.Value = fraction);
        });
}
