namespace Phalanx.Files.Scenarios.Format;

/// <summary>A key that names a file, and the size that the file may have.</summary>
internal sealed record FileKey(Table Table, string Name, int MostBytes);
