using Phalanx.Cli;

namespace Phalanx.Testing;

/// <summary>What a command line gave, run in this process.</summary>
internal sealed record Invocation(int ExitCode, string Out, string Error)
{
    public static Invocation Of(params string[] arguments) => Of(arguments, CancellationToken.None);

    /// <summary>
    /// Presses Ctrl-C once a condition holds. It uses neither a timer nor the thread pool: a command that writes CSV on the pool's last
    /// thread hides from the pool that it starves, and timers then never fire.
    /// </summary>
    public static Invocation Interrupted(Func<bool> when, params string[] arguments)
    {
        using CancellationTokenSource stop = new();
        Task<Invocation> running = Task.Factory.StartNew(
            () => Of(arguments, stop.Token), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        bool wasDue = SpinWait.SpinUntil(() => running.IsCompleted || when(), TimeSpan.FromMinutes(2));
        stop.Cancel();
        Invocation invocation = running.GetAwaiter().GetResult();
        Assert.True(wasDue, "The moment to interrupt never came.");
        Assert.True(invocation.ExitCode == 130, $"Exit code {invocation.ExitCode}: {invocation.Error}");
        return invocation;
    }

    /// <summary>Runs a command line that must finish without a word on standard error.</summary>
    public static Invocation Succeeds(params string[] arguments)
    {
        Invocation invocation = Of(arguments);
        Assert.Equal((0, ""), (invocation.ExitCode, invocation.Error));
        return invocation;
    }

    /// <summary>Runs a command line that must succeed, and may log to standard error.</summary>
    public static Invocation Finishes(params string[] arguments)
    {
        Invocation invocation = Of(arguments);
        Assert.True(invocation.ExitCode == 0, invocation.Error);
        return invocation;
    }

    /// <summary>Runs a command line that must be refused as bad input, with a message.</summary>
    public static Invocation Refused(string message, params string[] arguments)
    {
        Invocation invocation = Of(arguments);
        Assert.Equal(2, invocation.ExitCode);
        Assert.Contains(message, invocation.Error);
        return invocation;
    }

    private static Invocation Of(string[] arguments, CancellationToken stop)
    {
        using StringWriter output = new(), error = new();
        int exitCode =
            CommandLine.RunAsync(arguments, new Terminal(output, error, IsInteractive: false, stop)).GetAwaiter().GetResult();
        return new Invocation(exitCode, output.ToString(), error.ToString());
    }
}
