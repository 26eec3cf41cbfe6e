namespace Phalanx.Cli;

/// <summary>Shows a table that keeps changing. A person sees it redrawn above the latest events; a script gets every fourth.</summary>
internal sealed class LiveView(Terminal terminal, string who)
{
    private const int MostEvents = 5;
    private const int ScriptStride = 4;
    private const string Home = "\e[H", ClearLine = "\e[K", ClearRest = "\e[J";

    private readonly Queue<string> _events = [];
    private long _tables;

    /// <summary>Takes an event, from any thread.</summary>
    public void Log(string text)
    {
        string line = Terminal.Stamped(who, text);
        lock (_events)
        {
            terminal.Error.WriteLine(line);
            _events.Enqueue(line);
            if (_events.Count > MostEvents)
            {
                _events.Dequeue();
            }
        }
    }

    public void Show(string[] table)
    {
        lock (_events)
        {
            if (terminal.IsInteractive)
            {
                string[] lines = [.. table, "", .. _events, "Ctrl-C ends the recording and writes it."];
                terminal.Error.Write(Home + string.Concat(lines.Select(line => line + ClearLine + Environment.NewLine)) + ClearRest);
            }
            else if (_tables++ % ScriptStride == 0)
            {
                terminal.Out.WriteLine(string.Join(Environment.NewLine, [Terminal.Stamped(who, "the team now"), .. table, ""]));
            }
        }
    }
}
