using System.Text.Json.Nodes;

namespace Phalanx.Testing;

/// <summary>A folder that lasts as long as a test.</summary>
internal sealed class TemporaryFolder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("phalanx-").FullName;

    public string this[string name] => System.IO.Path.Join(Path, name);

    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(this[name]));
        File.WriteAllBytes(this[name], bytes);
        return this[name];
    }

    public JsonNode Json(string name) => JsonNode.Parse(File.ReadAllText(this[name]));

    /// <summary>Every file below a subfolder, by relative path, with its text.</summary>
    public SortedDictionary<string, string> Contents(string name = "") => new(
        Directory.GetFiles(this[name], "*", SearchOption.AllDirectories)
            .ToDictionary(file => System.IO.Path.GetRelativePath(this[name], file), File.ReadAllText),
        StringComparer.Ordinal);

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
