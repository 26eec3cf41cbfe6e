using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Phalanx.Mqtt.Tests.Support;

/// <summary>A real process, whose output a test can wait for. It is killed when disposed.</summary>
internal sealed class Child : IDisposable
{
    private readonly Process _process;
    private readonly ConcurrentQueue<string> _lines = [];
    private readonly Task[] _reading;

    public Child(string program, string folder, IEnumerable<string> arguments, params (string Name, string Value)[] environment)
    {
        ProcessStartInfo start =
            new(program, arguments) { WorkingDirectory = folder, RedirectStandardOutput = true, RedirectStandardError = true };
        start.Environment.Remove(Transport.Security.UsernameVariable);
        start.Environment.Remove(Transport.Security.PasswordVariable);
        Array.ForEach(environment, variable => start.Environment[variable.Name] = variable.Value);
        _process = Process.Start(start);
        _reading = [.. new[] { _process.StandardOutput, _process.StandardError }.Select(reader => Waiting.OnOwnThread(() =>
        {
            while (reader.ReadLine() is { } line)
            {
                _lines.Enqueue(line);
            }
        }))];
    }

    public static string DotnetHost => Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";

    public string Output => string.Join('\n', _lines);

    public bool HasExited => _reading.All(reading => reading.IsCompleted);

    public static Child Dotnet(
        string assembly, string folder, IEnumerable<string> arguments, params (string, string)[] environment) =>
        new(DotnetHost, folder, [Beside($"{assembly}.dll"), .. arguments], environment);

    public static Child Phalanx(string folder, params string[] arguments) => Dotnet("Phalanx.Cli", folder, arguments);

    /// <summary>A file that the build put beside the tests.</summary>
    public static string Beside(string name) => Path.Join(AppContext.BaseDirectory, name);

    public Match Says(string pattern)
    {
        Waiting.Until(() => HasExited || Regex.IsMatch(Output, pattern), () => $"'{pattern}' in:\n{Output}");
        Assert.Matches(pattern, Output);
        return Regex.Match(Output, pattern);
    }

    public void Exits(int code = 0)
    {
        Waiting.Until(() => HasExited, () => $"the end of:\n{Output}");
        _process.WaitForExit();
        Assert.True(_process.ExitCode == code, $"Exit code {_process.ExitCode}:\n{Output}");
    }

    /// <summary>Ends it without a chance to tidy up.</summary>
    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
        Task.WaitAll(_reading);
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
    }
}
