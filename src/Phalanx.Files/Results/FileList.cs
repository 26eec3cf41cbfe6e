namespace Phalanx.Files.Results;

/// <summary>The list, in a folder of results, of the files that are ours: a line "# COMMAND", and then the names that it wrote.</summary>
internal static class FileList
{
    private const string Heading = "# ";

    /// <summary>The command that wrote each file, by the file's name. A file that has gone is left out.</summary>
    public static Dictionary<string, string> Read(string folder)
    {
        string path = Path.Join(folder, OutputFolder.ListName);
        string[] lines = File.Exists(path) ? File.ReadAllLines(path) : [];
        Dictionary<string, string> commands = [];
        string? command = null;
        foreach (string line in lines)
        {
            if (line.StartsWith(Heading, StringComparison.Ordinal))
            {
                command = line[Heading.Length..];
            }
            else if (line != OutputFolder.ListName && line == Path.GetFileName(line) && File.Exists(Path.Join(folder, line)))
            {
                // The list could come with a stranger's folder, so a name in it must not lead out of the folder.
                commands[line] = command ?? LikelyCommand(line, lines);
            }
        }

        return commands;
    }

    public static string Spell(IReadOnlyDictionary<string, string> commands) => string.Concat(commands
        .GroupBy(file => file.Value, file => file.Key)
        .OrderBy(command => command.Key, StringComparer.Ordinal)
        .SelectMany(command => command.Order(StringComparer.Ordinal).Prepend(Heading + command.Key))
        .Select(line => line + "\n"));

    /// <summary>The lists of earlier releases have names alone.</summary>
    private static string LikelyCommand(string name, string[] names) =>
        Path.GetExtension(name) is ".c" or ".h" ? "export"
        : names.Contains(OutputFolder.SweepName) ? "sweep"
        : names.Contains("network.json") ? "plant"
        : names.Contains(TrajectoryWriter.Name) ? "run"
        : "learn";
}
