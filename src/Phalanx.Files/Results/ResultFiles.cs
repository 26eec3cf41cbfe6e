using System.Text;
using System.Text.Json.Nodes;
using Phalanx.Files.Json;

namespace Phalanx.Files.Results;

/// <summary>Takes rows of numbers.</summary>
internal interface IRows : IDisposable
{
    /// <summary>Room for the next row, to be filled at once.</summary>
    Span<double> NextRow();

    /// <summary>Passes on every row so far.</summary>
    void Flush();
}

/// <summary>Takes the files of a result: into a folder, or into memory for a program that called.</summary>
internal abstract class ResultFiles
{
    /// <summary>Lines for a person, after the commit: where the results are, and what lies among them that is not part of them.</summary>
    public IReadOnlyList<string> Whereabouts { get; protected set; } = [];

    /// <summary>A new file, to be closed before the commit.</summary>
    public abstract Stream Create(string name);

    /// <summary>A new table of at most so many rows, to be closed before the commit.</summary>
    public virtual IRows CreateTable(string name, IReadOnlyList<string> header, long mostRows) => new CsvWriter(Create(name), header);

    /// <summary>The path of the file of this name, if the command reads it from here; otherwise null.</summary>
    public virtual string? PathIfRead(string name) => null;

    /// <summary>Writes a whole file, in UTF-8.</summary>
    public void Write(string name, string text)
    {
        using Stream file = Create(name);
        file.Write(Encoding.UTF8.GetBytes(text));
    }

    /// <summary>Writes a whole JSON file.</summary>
    public void Write(string name, JsonObject json)
    {
        using Stream file = Create(name);
        JsonText.Write(file, json);
    }

    /// <summary>Makes the files that were written the result.</summary>
    public abstract void Commit();
}
