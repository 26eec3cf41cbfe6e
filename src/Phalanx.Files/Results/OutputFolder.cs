using System.Text.Json.Nodes;
using Phalanx.Files.Input;
using Phalanx.Files.Json;

namespace Phalanx.Files.Results;

/// <summary>
/// A folder of results. New files are written aside and take the place of the old only on <see cref="Commit"/>, so a run
/// that fails or is stopped leaves earlier results whole. A list in the folder names the files that are ours; no other is touched.
/// </summary>
internal sealed class OutputFolder : IDisposable
{
    public const string ListName = ".phalanx-files";
    public const string StagingName = ".phalanx-staging";
    public const string SweepName = "sweep.json";

    private readonly Disk _disk;
    private readonly string _staging;
    private readonly bool _isNew;
    private readonly FileStream _lockFile;
    private bool _hasCommitted;

    private OutputFolder(Disk disk, string path)
    {
        _disk = disk;
        Path = path;
        _isNew = !Directory.Exists(path);
        disk.CreateFolder(path);
        _staging = Directory.CreateDirectory(Join(path, StagingName)).FullName;
        try
        {
            _lockFile = new FileStream(Join(_staging, "lock"), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException) when (File.Exists(Join(_staging, "lock")))
        {
            throw new InputException(
                new Place(path), "another run is writing to this folder. Wait for it, or choose another with --out.");
        }
    }

    /// <summary>The folder, as the user named it.</summary>
    public string Path { get; }

    /// <summary>Whether it holds files that we wrote.</summary>
    public bool HasResults => Ours().Any(name => File.Exists(Join(Path, name)));

    private string Fresh => Join(_staging, "new");

    private string Earlier => Join(_staging, "earlier");

    private string Replaced => Join(Fresh, "replaced");

    /// <summary>Makes sure, before any work is done, that the files with these <paramref name="names"/> can be written.</summary>
    /// <exception cref="InputException">The folder cannot be written, or a file of one of these names is not ours.</exception>
    public static OutputFolder Open(string path, params IEnumerable<string> names) => Open(Disk.Real, path, names);

    public static OutputFolder Open(Disk disk, string path, params IEnumerable<string> names)
    {
        OutputFolder? folder = null;
        try
        {
            if (path.Length == 0 || File.Exists(path))
            {
                throw new InputException(
                    new Place(path.Length == 0 ? "--out" : path), "this is not a folder. Name a folder with --out.");
            }

            folder = new OutputFolder(disk, path);
            folder.ClearAfterCrash();
            folder.RefuseForeign(names);
            folder.SpareSweep(names);
            (OutputFolder opened, folder) = (folder, null);
            return opened;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(new Place(path), $"cannot write to this folder. Choose another with --out. {e.Message}");
        }
        finally
        {
            folder?.Dispose();
        }
    }

    /// <summary>Whether a file of this name may be written: there is none, or it is ours.</summary>
    public bool IsFree(string name) => Ours().Contains(name) || !System.IO.Path.Exists(Join(Path, name));

    /// <summary>Where the file of this name is written, and can be read, until the commit.</summary>
    public string Staged(string name) => Join(Fresh, name);

    /// <summary>A new, unbuffered file, to be closed before the commit.</summary>
    public FileStream Create(string name) => new(Staged(name), FileMode.Create, FileAccess.Write, FileShare.Read, bufferSize: 0);

    /// <summary>A file to write and read back, which is no result and goes when it is closed.</summary>
    public FileStream CreateScratch() =>
        new(Join(_staging, "scratch"), FileMode.Create, FileAccess.ReadWrite, FileShare.None, 1 << 16, FileOptions.DeleteOnClose);

    /// <summary>Writes a whole file, in UTF-8.</summary>
    public void Write(string name, string text) => File.WriteAllText(Staged(name), text);

    /// <summary>Writes a whole JSON file.</summary>
    public void Write(string name, JsonObject json)
    {
        using FileStream file = Create(name);
        JsonText.Write(file, json);
    }

    /// <summary>Makes our earlier files part of the next commit, except those that are then written anew.</summary>
    public void KeepEarlier()
    {
        foreach (string name in Ours().Where(name => File.Exists(Join(Path, name))))
        {
            File.Copy(Join(Path, name), Staged(name));
        }
    }

    /// <summary>Replaces all our earlier files by the new ones or, if that fails, none. The old go once the new are on the disk.</summary>
    public void Commit()
    {
        if (_hasCommitted)
        {
            Directory.Delete(Replaced, recursive: true);
            _hasCommitted = false;
        }

        string[] names = [.. new DirectoryInfo(Fresh).GetFiles().Select(file => file.Name).Order(StringComparer.Ordinal)];
        RefuseForeign(names);
        Write(ListName, string.Concat(names.Select(name => name + "\n")));
        Array.ForEach([.. names, ListName], name => _disk.Flush(Staged(name)));

        string[] earlier = [.. Ours().Append(ListName).Where(name => File.Exists(Join(Path, name)))];
        var placed = new List<string>();
        Directory.CreateDirectory(Earlier);
        try
        {
            Array.ForEach(earlier, name => _disk.Move(Join(Path, name), Join(Earlier, name)));
            Array.ForEach([Earlier, _staging], _disk.Flush);
            foreach (string name in names.Prepend(ListName))
            {
                _disk.Move(Staged(name), Join(Path, name));
                placed.Add(name);
            }

            _disk.Flush(Path);
            Directory.Move(Earlier, Replaced);
            _hasCommitted = true;
        }
        catch
        {
            placed.ForEach(name => File.Delete(Join(Path, name)));
            RestoreEarlier();
            throw;
        }

        // Otherwise the next run could find the earlier files still set aside, and put them back.
        _disk.Flush(_staging);
    }

    /// <summary>Discards whatever was not committed.</summary>
    public void Dispose()
    {
        _lockFile.Dispose();
        try
        {
            // Earlier results that could not be put back stay in the staging folder, for the next run to restore.
            Directory.Delete(Directory.Exists(Earlier) ? Fresh : _staging, recursive: true);
            if (_isNew && !Directory.EnumerateFileSystemEntries(Path).Any())
            {
                Directory.Delete(Path);
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // The next run clears what is left.
        }
    }

    private static string Join(string folder, string name) => System.IO.Path.Join(folder, name);

    private void ClearAfterCrash()
    {
        RestoreEarlier();
        if (Directory.Exists(Fresh))
        {
            Directory.Delete(Fresh, recursive: true);
        }

        Directory.CreateDirectory(Fresh);
    }

    private void RestoreEarlier()
    {
        if (Directory.Exists(Earlier))
        {
            Array.ForEach(new DirectoryInfo(Earlier).GetFiles(), file => file.MoveTo(Join(Path, file.Name), overwrite: true));
            _disk.Flush(Path);
            Directory.Delete(Earlier);
        }
    }

    // The list could come with a stranger's folder, so a name in it must not lead out of the folder.
    private IEnumerable<string> Ours() => File.Exists(Join(Path, ListName))
        ? File.ReadAllLines(Join(Path, ListName)).Where(name => name != ListName && name == System.IO.Path.GetFileName(name))
            .Distinct()
        : [];

    // A run's results can be had again in seconds; a sweep's may have taken days.
    private void SpareSweep(IEnumerable<string> names)
    {
        if (!names.Contains(SweepName) && Ours().Contains(SweepName) && File.Exists(Join(Path, SweepName)))
        {
            throw new InputException(new Place(Path), "this folder holds a sweep. Choose another with --out, or delete it.");
        }
    }

    private void RefuseForeign(IEnumerable<string> names)
    {
        string[] ours = [.. Ours().Where(name => File.Exists(Join(Path, name)))];
        if (names.Except(ours).FirstOrDefault(name => System.IO.Path.Exists(Join(Path, name))) is { } foreign)
        {
            throw new InputException(
                new Place(Join(Path, foreign)),
                "this was not written by Phalanx, and would be overwritten. Move it, or choose another folder with --out.");
        }
    }
}
