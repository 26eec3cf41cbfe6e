namespace Phalanx.Files.Logs;

/// <summary>The lines of a log, read once, with a look ahead: the header and the unit of time depend on what follows them.</summary>
internal sealed class LogLines(TextReader reader)
{
    private readonly List<string> _ahead = [];

    /// <summary>The number of lines that were read or skipped.</summary>
    public int Count { get; private set; }

    /// <summary>The line so many after the next; null beyond the end.</summary>
    public string? Peek(int offset = 0)
    {
        while (_ahead.Count <= offset && reader.ReadLine() is { } line)
        {
            _ahead.Add(line);
        }

        return offset < _ahead.Count ? _ahead[offset] : null;
    }

    public string? Read()
    {
        string? line = Peek();
        Skip(line is null ? 0 : 1);
        return line;
    }

    /// <summary>Passes over lines that were peeked at.</summary>
    public void Skip(int count)
    {
        _ahead.RemoveRange(0, count);
        Count += count;
    }
}
