namespace Phalanx.Files.Input;

/// <summary>Where something stands in the user's input. Lines and columns count from 1; 0 means the whole source.</summary>
/// <param name="Source">A file as the user named it, or a command-line option.</param>
/// <param name="Line">The line.</param>
/// <param name="Column">The column.</param>
internal readonly record struct Place(string Source, int Line = 0, int Column = 0)
{
    /// <summary>The place reached by reading <paramref name="text"/> from here.</summary>
    public Place After(ReadOnlySpan<char> text)
    {
        int lastBreak = text.LastIndexOf('\n');
        return lastBreak < 0
            ? this with { Column = Column + text.Length }
            : this with { Line = Line + text.Count('\n'), Column = text.Length - lastBreak };
    }

    public override string ToString() => Line > 0 ? $"{Source}:{Line}:{Column}" : Source is "" ? "''" : Source;
}
