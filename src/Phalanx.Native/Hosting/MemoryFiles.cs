using System.Runtime.InteropServices;
using Phalanx.Files.Input;
using Phalanx.Files.Results;

namespace Phalanx.Native.Hosting;

/// <summary>The files of a run, kept for Python. Its table stays numbers.</summary>
internal sealed unsafe class MemoryFiles : ResultFiles, IDisposable
{
    private readonly OrderedDictionary<string, MemoryStream> _files = [];
    private Table? _table;

    public IReadOnlyList<string> Header => _table!.Header;

    public override Stream Create(string name) => _files[name] = new();

    public override IRows CreateTable(string name, IReadOnlyList<string> header, long mostRows)
    {
        // Python makes a copy.
        double bytes = (double)sizeof(double) * header.Count * mostRows, available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        return 2 * bytes <= available
            ? _table = new(name, header, (long)bytes)
            : throw new InputException(
                new Place("time.duration"),
                $"the trajectory needs {Wording.Number(2 * bytes / 1e9, 2)} GB of memory, and there is "
                + $"{Wording.Number(available / 1e9, 2)} GB. Shorten the run, or use a sweep, which keeps none in memory.");
    }

    public override void Commit()
    {
    }

    public void HandTo(Host host)
    {
        foreach ((string name, MemoryStream file) in _files)
        {
            host.Hand(name, file.ToArray());
        }

        host.Serve(Ask.Take, _table!.Name, _table.Filled);
    }

    public void Dispose()
    {
        NativeMemory.Free(_table is null ? null : _table.Filled.Start);
        _table = null;
    }

    private sealed class Table(string name, IReadOnlyList<string> header, long bytes) : IRows
    {
        private readonly HostBytes _room = new((byte*)NativeMemory.Alloc((nuint)bytes), bytes);
        private long _numbers;

        public string Name => name;

        public IReadOnlyList<string> Header => header;

        public HostBytes Filled => new(_room.Start, _numbers * sizeof(double));

        public Span<double> NextRow() => _room.Numbers((_numbers += header.Count) - header.Count, header.Count);

        public void Flush()
        {
        }

        // The numbers outlive the writer.
        public void Dispose()
        {
        }
    }
}
