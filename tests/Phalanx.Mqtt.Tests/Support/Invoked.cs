using System.Text;
using System.Text.RegularExpressions;
using Phalanx.Cli;

namespace Phalanx.Mqtt.Tests.Support;

/// <summary>A command line running on a thread of this process, which starts far sooner than a <see cref="Child"/>.</summary>
internal sealed class Invoked : TextWriter
{
    private readonly StringBuilder _text = new();
    private readonly CancellationTokenSource _stop = new();
    private readonly Task _running;
    private int _exitCode;

    public Invoked(params string[] arguments) => _running = Waiting.OnOwnThread(() =>
        _exitCode = CommandLine.RunAsync(arguments, new Terminal(this, this, Stop: _stop.Token)).GetAwaiter().GetResult());

    public override Encoding Encoding => Encoding.UTF8;

    public string Output
    {
        get
        {
            lock (_text)
            {
                return _text.ToString();
            }
        }
    }

    /// <summary>The address of the broker that it embeds.</summary>
    public string Broker => Says(@"listening on (127\.0\.0\.1:\d+)\D").Groups[1].Value;

    /// <summary>Runs a command line to its end, and gives all that it wrote.</summary>
    public static string Run(int exitCode, params string[] arguments)
    {
        using Invoked invoked = new(arguments);
        return invoked.Exits(exitCode);
    }

    public override void Write(char value)
    {
        lock (_text)
        {
            _text.Append(value);
        }
    }

    public Match Says(string pattern)
    {
        Waiting.Until(() => _running.IsCompleted || Regex.IsMatch(Output, pattern), () => $"'{pattern}' in:\n{Output}");
        Assert.Matches(pattern, Output);
        return Regex.Match(Output, pattern);
    }

    public string Exits(int code = 0)
    {
        Waiting.Until(() => _running.IsCompleted, () => $"the end of:\n{Output}");
        Assert.True(_exitCode == code, $"Exit code {_exitCode}:\n{Output}");
        return Output;
    }

    /// <summary>Presses Ctrl-C.</summary>
    public void Interrupt() => _stop.Cancel();

    protected override void Dispose(bool disposing)
    {
        _stop.Cancel();
        _running.Wait();
        _stop.Dispose();
        base.Dispose(disposing);
    }
}
