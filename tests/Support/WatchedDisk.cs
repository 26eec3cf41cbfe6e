using Phalanx.Files.Results;

namespace Phalanx.Testing;

/// <summary>The real disk, with a list of what was flushed and moved, and a look at the folder after each step.</summary>
internal sealed class WatchedDisk(string root, Action afterEach = null) : Disk
{
    public List<string> Steps { get; } = [];

    public override void Flush(string path)
    {
        base.Flush(path);
        Note("flush", path);
    }

    public override void Move(string from, string to, bool overwrite = false)
    {
        base.Move(from, to, overwrite);
        Note("move", to);
    }

    private void Note(string what, string path)
    {
        Steps.Add($"{what} {Path.GetRelativePath(root, path).Replace('\\', '/')}");
        afterEach?.Invoke();
    }
}
