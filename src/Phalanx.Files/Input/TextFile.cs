using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace Phalanx.Files.Input;

/// <summary>
/// Opens text as people save it: UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, or a Windows code page.
/// No file says which code page it is in, so text that is not Unicode is read as Windows-1252, which keeps all ASCII right.
/// </summary>
internal static class TextFile
{
    private const int BlockSize = 1 << 16;

    /// <summary>The encoding assumed for text that is not Unicode.</summary>
    public static Encoding Legacy { get; } = CodePagesEncodingProvider.Instance.GetEncoding(1252) ?? Encoding.Latin1;

    /// <summary>A reader for a file of any length. Its <c>CurrentEncoding</c> says what was found.</summary>
    /// <remarks>With <paramref name="allowsStrayNuls"/>, a few NULs do not make it a binary file.</remarks>
    /// <exception cref="InputException">
    /// The file cannot be read, is larger than <paramref name="mostBytes"/>, or is not text.
    /// </exception>
    public static StreamReader Open(string path, long mostBytes = long.MaxValue, bool allowsStrayNuls = false)
    {
        Stream? stream = null;
        try
        {
            // Another program may still have the file open, as a spreadsheet or a logger does.
            stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            if (!stream.CanSeek || stream.Length == 0)
            {
                stream = Buffer(stream, Math.Min(mostBytes, Array.MaxLength - 2L * BlockSize), path);
            }

            if (stream.Length > mostBytes)
            {
                throw TooLarge(path, mostBytes);
            }

            Encoding encoding = Detect(stream, path, allowsStrayNuls);
            stream.Position = 0;
            var reader = new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: false, BlockSize);
            stream = null;
            return reader;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(new Place(path), WhyUnreadable(path, e));
        }
        finally
        {
            stream?.Dispose();
        }
    }

    /// <summary>The whole text, with every kind of line end turned into a line feed.</summary>
    /// <exception cref="InputException">As for <see cref="Open"/>.</exception>
    public static string Read(string path, long mostBytes) => Read(path, mostBytes, out _);

    /// <summary>The same, and whether the code page had to be assumed.</summary>
    public static string Read(string path, long mostBytes, out bool isLegacy)
    {
        using StreamReader reader = Open(path, mostBytes);
        isLegacy = reader.CurrentEncoding.CodePage == Legacy.CodePage;
        return reader.ReadToEnd().TrimStart('\uFEFF').Replace("\r\r\n", "\n").Replace("\r\n", "\n").Replace('\r', '\n');
    }

    private static Encoding Detect(Stream stream, string path, bool allowsStrayNuls)
    {
        var block = new byte[BlockSize];
        ReadOnlySpan<byte> head = block.AsSpan(0, stream.ReadAtLeast(block, BlockSize, throwOnEndOfStream: false));
        return head switch
        {
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, 0, 0, 0, not 0, ..] =>
                new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ when head.TrimEnd((byte)0).Contains((byte)0) && !(allowsStrayNuls && HasFewControls(head)) =>
                throw new InputException(new Place(path), "this is not a text file. Save it as plain text, in UTF-8."),
            _ => IsUtf8(stream, block) ? Encoding.UTF8 : Legacy,
        };
    }

    /// <summary>A ninth of the bytes of a binary file are control characters. A run of them, as from a lost sector, counts once.</summary>
    private static bool HasFewControls(ReadOnlySpan<byte> head)
    {
        int runs = 0, printable = 0;
        for (int k = 0; k < head.Length; k++)
        {
            runs += head[k] is < 9 or (> 13 and < 32) && (k == 0 || head[k - 1] != head[k]) ? 1 : 0;
            printable += head[k] >= 32 ? 1 : 0;
        }

        return 20 * runs <= printable;
    }

    private static bool IsUtf8(Stream stream, byte[] block)
    {
        var scratch = new char[BlockSize];
        stream.Position = 0;
        while (true)
        {
            int length = stream.ReadAtLeast(block, BlockSize, throwOnEndOfStream: false);
            bool last = length < BlockSize;
            OperationStatus status = Utf8.ToUtf16(block.AsSpan(0, length), scratch, out int used, out _, false, last);
            if (last || status == OperationStatus.InvalidData)
            {
                return status == OperationStatus.Done;
            }

            // A character cut by the end of the block is read again with the next.
            stream.Position -= length - used;
        }
    }

    // A pipe has no length and cannot be read twice.
    private static MemoryStream Buffer(Stream pipe, long mostBytes, string path)
    {
        using (pipe)
        {
            var copy = new MemoryStream();
            var block = new byte[BlockSize];
            for (int length; (length = pipe.Read(block)) > 0;)
            {
                copy.Write(block, 0, length);
                if (copy.Length > mostBytes)
                {
                    throw TooLarge(path, mostBytes);
                }
            }

            copy.Position = 0;
            return copy;
        }
    }

    private static InputException TooLarge(string path, long mostBytes) =>
        new(new Place(path), $"the file is larger than the limit of {mostBytes >> 20} MB.");

    private static string WhyUnreadable(string path, Exception e)
    {
        if (Directory.Exists(path))
        {
            return "this is a folder. Name a file.";
        }

        return e switch
        {
            FileNotFoundException missing when Similar(missing.FileName) is { } other => $"no such file. Did you mean '{other}'?",
            FileNotFoundException or DirectoryNotFoundException => "no such file.",
            UnauthorizedAccessException => "no permission to read this file.",
            ArgumentException => "this is not a valid file name.",
            _ => $"cannot read this file: {e.Message}",
        };
    }

    private static string? Similar(string? path)
    {
        var folder = new DirectoryInfo(Path.GetDirectoryName(path) ?? ".");
        IEnumerable<FileInfo> files = folder.Exists ? folder.EnumerateFiles("*", new EnumerationOptions()) : [];
        return Suggestion.Closest(
            Path.GetFileName(path) ?? "", files.Take(1000).Select(file => file.Name).Order(StringComparer.Ordinal));
    }
}
