using System.Collections.Concurrent;

namespace Phalanx.Files.Input;

/// <summary>
/// The files that one command has read. Each is read once, so all runs of a sweep get the same text even if the file is edited meanwhile.
/// </summary>
internal sealed class InputFiles
{
    private readonly ConcurrentDictionary<string, Lazy<(string Text, bool IsLegacy)>> _texts = [];

    public IEnumerable<string> Paths => _texts.Keys;

    /// <inheritdoc cref="TextFile.Read(string, long)"/>
    public string Read(string path, long mostBytes) => Read(path, mostBytes, out _);

    /// <inheritdoc cref="TextFile.Read(string, long, out bool)"/>
    public string Read(string path, long mostBytes, out bool isLegacy)
    {
        (string text, isLegacy) = _texts.GetOrAdd(path, _ => new(() => (TextFile.Read(path, mostBytes, out bool guessed), guessed))).Value;
        return text;
    }
}
