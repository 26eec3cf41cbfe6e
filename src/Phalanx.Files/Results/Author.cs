namespace Phalanx.Files.Results;

/// <summary>Who writes into a folder of results.</summary>
/// <param name="Command">The command, such as "run". It removes no earlier results but its own.</param>
/// <param name="Reads">The files that it reads, which it may neither remove nor replace.</param>
internal sealed record Author(string Command, params IEnumerable<string> Reads)
{
    private const int MostLinks = 40;

    /// <summary>Whether its results add to its earlier ones, where those of other authors take their place.</summary>
    public bool Accumulates { get; init; }

    /// <summary>Whether it reads this file, by whatever path.</summary>
    public bool IsReading(string path)
    {
        StringComparer names = OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;
        return File.Exists(path) && Reads.Where(File.Exists).Select(read => RealPath(read)).Contains(RealPath(path), names);
    }

    /// <summary>The full path, with every symbolic link in it followed.</summary>
    private static string RealPath(string path, int links = 0)
    {
        path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(path) is not { } parent)
        {
            return path;
        }

        string folder = RealPath(parent, links), real = Path.Join(folder, Path.GetFileName(path));
        return links < MostLinks && new FileInfo(real).LinkTarget is { } target ? RealPath(Path.Combine(folder, target), links + 1) : real;
    }
}
