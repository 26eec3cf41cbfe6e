using System.Text;

namespace Phalanx.Files.Results;

/// <summary>
/// Streams rows of numbers as CSV, each number in the shortest form that reads back exactly. Spelling numbers costs as much as
/// simulating them, so full blocks are spelt on other threads. Only a few are in flight, so memory does not grow with the run.
/// </summary>
internal sealed class CsvWriter : IRows
{
    private const int NumbersPerBlock = 1 << 14;
    private const int LongestCell = ShortestDecimal.LongestText + 1;

    private readonly Stream _stream;
    private readonly int _columns;
    private readonly Queue<Block> _inFlight = [];
    private Block _current;

    /// <summary>Writes the header. Names are plain identifiers, so they need no quotes and cannot be taken for formulas.</summary>
    public CsvWriter(Stream stream, IReadOnlyList<string> header)
    {
        _stream = stream;
        _columns = header.Count;
        _current = new Block(_columns);
        _current.Prefix = Encoding.UTF8.GetBytes(string.Join(',', header) + "\n");
    }

    /// <summary>Room for the next row, to be filled at once. A NaN becomes an empty cell.</summary>
    public Span<double> NextRow()
    {
        if (_current.Count == _current.Numbers.Length)
        {
            _current.Spelling = Task.Run(_current.Spell);
            _inFlight.Enqueue(_current);
            _current = _inFlight.Count > 2 * Environment.ProcessorCount ? Write(_inFlight.Dequeue()) : new Block(_columns);
        }

        _current.Count += _columns;
        return _current.Numbers.AsSpan(_current.Count - _columns, _columns);
    }

    /// <summary>Writes every row so far.</summary>
    public void Flush()
    {
        _current.Spell();
        while (_inFlight.TryDequeue(out Block? block))
        {
            Write(block);
        }

        Write(_current);
    }

    /// <summary>Closes the stream. Rows since the last <see cref="Flush"/> are dropped.</summary>
    public void Dispose() => _stream.Dispose();

    private Block Write(Block block)
    {
        block.Spelling?.GetAwaiter().GetResult();
        try
        {
            _stream.Write(block.Prefix);
            _stream.Write(block.Text, 0, block.TextLength);
        }
        catch (ArgumentOutOfRangeException e)
        {
            // This is how the runtime reports a limit on file size, such as the 4 GB of FAT32.
            throw new IOException("the results are larger than this file system allows. Shorten the run, or use another disk.", e);
        }

        block.Count = 0;
        block.Prefix = [];
        return block;
    }

    private sealed class Block(int columns)
    {
        public double[] Numbers { get; } = new double[Capacity(columns)];

        public byte[] Text { get; } = new byte[Capacity(columns) * LongestCell];

        public byte[] Prefix { get; set; } = [];

        public int Count { get; set; }

        public int TextLength { get; private set; }

        public Task? Spelling { get; set; }

        public void Spell()
        {
            int at = 0;
            for (int row = 0; row < Count; row += columns)
            {
                foreach (double value in Numbers.AsSpan(row, columns))
                {
                    at += double.IsNaN(value) ? 0 : ShortestDecimal.Write(value, Text.AsSpan(at));
                    Text[at++] = (byte)',';
                }

                Text[at - 1] = (byte)'\n';
            }

            TextLength = at;
        }

        private static int Capacity(int columns) => Math.Max(1, NumbersPerBlock / columns) * columns;
    }
}
