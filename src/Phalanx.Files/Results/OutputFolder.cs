using Phalanx.Files.Input;

namespace Phalanx.Files.Results;

/// <summary>
/// A folder of results. New files are written aside and take the place of the old only on <see cref="Commit"/>, so a run
/// that fails or is stopped leaves earlier results whole. A list in the folder names the files that are ours; no other is touched. Nor is
/// a file that the command reads, and another command's file is only ever replaced.
/// </summary>
internal sealed class OutputFolder : ResultFiles, IDisposable
{
    public const string ListName = ".phalanx-files";
    public const string StagingName = ".phalanx-staging";
    public const string SweepName = "sweep.json";

    private readonly Disk _disk;
    private readonly Author _author;
    private readonly string _staging;
    private readonly bool _isNew;
    private readonly FileStream _lockFile;
    private bool _hasCommitted;

    private OutputFolder(Disk disk, string path, Author author)
    {
        _disk = disk;
        _author = author;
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
    public bool HasResults => Ours().Count > 0;

    private string Fresh => Join(_staging, "new");

    private string Earlier => Join(_staging, "earlier");

    private string Replaced => Join(Fresh, "replaced");

    /// <summary>Makes sure, before any work is done, that the files with these <paramref name="names"/> can be written.</summary>
    /// <exception cref="InputException">The folder cannot be written, or one of these files is not ours, or is being read.</exception>
    public static OutputFolder Open(string path, Author author, params IEnumerable<string> names) => Open(Disk.Real, path, author, names);

    public static OutputFolder Open(Disk disk, string path, Author author, params IEnumerable<string> names)
    {
        OutputFolder? folder = null;
        try
        {
            if (path.Length == 0 || File.Exists(path))
            {
                throw new InputException(
                    new Place(path.Length == 0 ? "--out" : path), "this is not a folder. Name a folder with --out.");
            }

            folder = new OutputFolder(disk, path, author);
            folder.ClearAfterCrash();
            folder.RefuseTaken(names);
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

    /// <summary>Whether a file of this name may be written: there is none, or it is ours and is not being read.</summary>
    public bool IsFree(string name) => (Ours().ContainsKey(name) && !IsRead(name)) || !System.IO.Path.Exists(Join(Path, name));

    /// <summary>Whether the command reads the file of this name.</summary>
    public bool IsRead(string name) => _author.IsReading(Join(Path, name));

    public override string? PathIfRead(string name) => IsRead(name) ? Join(Path, name) : null;

    /// <summary>Where the file of this name is written, and can be read, until the commit.</summary>
    public string Staged(string name) => Join(Fresh, name);

    /// <summary>A new, unbuffered file, to be closed before the commit.</summary>
    public override FileStream Create(string name) => new(Staged(name), FileMode.Create, FileAccess.Write, FileShare.Read, bufferSize: 0);

    /// <summary>Where to write a file that no commit takes, and that goes with this object unless it is moved away.</summary>
    public string Draft(string name) => Join(_staging, $"draft-{name}");

    /// <summary>A file to write and read back, which is no result and goes when it is closed.</summary>
    public FileStream CreateScratch() =>
        new(Join(_staging, "scratch"), FileMode.Create, FileAccess.ReadWrite, FileShare.None, 1 << 16, FileOptions.DeleteOnClose);

    /// <summary>Replaces its earlier files by the new ones or, if that fails, none. The old go once the new are on the disk.</summary>
    public override void Commit()
    {
        if (_hasCommitted)
        {
            Directory.Delete(Replaced, recursive: true);
            _hasCommitted = false;
        }

        string[] names = [.. new DirectoryInfo(Fresh).GetFiles().Select(file => file.Name).Order(StringComparer.Ordinal)];
        RefuseTaken(names);
        Dictionary<string, string> before = Ours();
        Dictionary<string, string> kept = before
            .Where(file => !names.Contains(file.Key) && (file.Value != _author.Command || _author.Accumulates || IsRead(file.Key)))
            .ToDictionary();
        Write(ListName, FileList.Spell(kept.Concat(names.Select(name => KeyValuePair.Create(name, _author.Command))).ToDictionary()));
        Array.ForEach([.. names, ListName], name => _disk.Flush(Staged(name)));

        string[] earlier = [.. before.Keys.Except(kept.Keys).Append(ListName).Where(name => File.Exists(Join(Path, name)))];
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
        Whereabouts = [$"Results are in {Path}", .. Remains(before, kept)];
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

    private Dictionary<string, string> Ours() => FileList.Read(Path);

    /// <summary>What is left of another command's results, some of which were replaced, could be taken for part of the new ones.</summary>
    private IEnumerable<string> Remains(Dictionary<string, string> before, Dictionary<string, string> kept) => kept
        .GroupBy(file => file.Value, file => file.Key)
        .Where(command => command.Key != _author.Command && command.Count() < before.Count(file => file.Value == command.Key))
        .Select(command => $"Kept there from an earlier 'phalanx {command.Key}': {Wording.List(command)}. Its other files were replaced.");

    // A run's results can be had again in seconds; a sweep's may have taken days.
    private void SpareSweep(IEnumerable<string> names)
    {
        if (!names.Contains(SweepName) && Ours().TryGetValue(SweepName, out string? command))
        {
            throw new InputException(new Place(Path), $"this folder holds a {command}. Choose another with --out, or delete it.");
        }
    }

    private void RefuseTaken(IEnumerable<string> names)
    {
        if (names.FirstOrDefault(name => !IsFree(name)) is { } taken)
        {
            string why = Ours().ContainsKey(taken) ? "this command reads this file, and would overwrite it"
                : "this was not written by Phalanx, and would be overwritten";
            throw new InputException(new Place(Join(Path, taken)), $"{why}. Move it, or choose another folder with --out.");
        }
    }
}
