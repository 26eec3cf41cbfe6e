using Phalanx.Control;
using Phalanx.Files;
using Phalanx.Files.Json;

namespace Phalanx.Native;

/// <summary>What a phalanx_controller stands for: a controller, its names, and the messages that wait for its next step.</summary>
internal sealed class Session
{
    private const int MessagesPerNeighbor = 8;
    private readonly Settings _settings;
    private readonly AgentMessage[] _heard;
    private AgentMessage _incoming;
    private int _count;
    private Utf8Text? _text;

    public Session(Settings settings, AgentController controller)
    {
        AgentSetup setup = controller.Setup;
        AgentMessage NewMessage() => new(setup.States, setup.Inputs);
        _settings = settings;
        _incoming = NewMessage();
        _heard = [.. Enumerable.Range(0, MessagesPerNeighbor * setup.Neighbors.Count).Select(_ => NewMessage())];
        Controller = controller;
        MessageSize = _incoming.ByteCount();
    }

    public AgentController Controller { get; }

    public AgentSetup Setup => Controller.Setup;

    public int MessageSize { get; }

    public void Hear(ReadOnlySpan<byte> bytes)
    {
        _incoming.ReadFrom(bytes);
        bool isFull = _count == _heard.Length;
        AgentMessage spare = _heard[isFull ? 0 : _count++];
        if (isFull)
        {
            _heard.AsSpan(1).CopyTo(_heard);
        }

        _heard[_count - 1] = _incoming;
        _incoming = spare;
    }

    public void Step(Span<double> command)
    {
        Controller.Step(_heard.AsSpan(0, _count)).CopyTo(command);
        _count = 0;
    }

    public Utf8Text Report() => Keep(JsonText.Spell(ReportJson.Of(Controller.Report(), _settings.States)));

    public Utf8Text Save() => Keep(new ControllerFile(_settings.States, _settings.Inputs, [Controller.Save()]).ToJsonString());

    private Utf8Text Keep(string text)
    {
        _text = new(text);
        return _text;
    }
}
