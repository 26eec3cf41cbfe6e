using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Phalanx.Files.Results;

/// <summary>
/// Writes that outlast a power cut. A file is flushed before it gets its name, and its folder afterwards, because the name is
/// kept in the folder. Tests override the two steps, to look at what a crash between them would leave.
/// </summary>
internal class Disk
{
    public static Disk Real { get; } = new();

    public static string FolderOf(string path) => Path.GetDirectoryName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path))) ?? path;

    /// <summary>Waits until a file's contents, or a folder's names, are on the disk.</summary>
    public virtual void Flush(string path)
    {
        if (!Directory.Exists(path))
        {
            using SafeFileHandle file = File.OpenHandle(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            RandomAccess.FlushToDisk(file);
        }
        else if (!OperatingSystem.IsWindows() && Open(Encoding.UTF8.GetBytes(path + '\0'), flags: 0) is >= 0 and var descriptor)
        {
            // .NET opens no folder. Windows has no such flush, and a folder that may not be read cannot have one.
            using SafeFileHandle folder = new(descriptor, ownsHandle: true);
            RandomAccess.FlushToDisk(folder);
        }
    }

    public virtual void Move(string from, string to, bool overwrite = false) => File.Move(from, to, overwrite);

    /// <summary>Creates a folder, and those above it that are missing.</summary>
    public void CreateFolder(string path)
    {
        if (!Directory.Exists(path))
        {
            string parent = FolderOf(path);
            if (parent != path)
            {
                CreateFolder(parent);
            }

            Directory.CreateDirectory(path);
            Flush(parent);
        }
    }

    /// <summary>Gives a finished draft its name in one move, so that a crash leaves the old file or the new.</summary>
    public void Publish(string draft, string path, bool overwrite)
    {
        Flush(draft);
        Move(draft, path, overwrite);
        Flush(FolderOf(path));
    }

    [DllImport("libc", EntryPoint = "open")]
    private static extern int Open(byte[] path, int flags);
}
