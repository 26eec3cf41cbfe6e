using System.Buffers.Text;
using System.Text;

namespace Phalanx.Files.Results;

/// <summary>
/// Streams rows of numbers as CSV, each number in the shortest form that reads back exactly. Spelling numbers costs more than
/// simulating them, so full blocks are spelt on other threads. Only a few are in flight, so memory does not grow with the run.
/// </summary>
internal sealed class CsvWriter : IDisposable
{
    private const int NumbersPerBlock = 1 << 14;
    private const int LongestCell = 25;

    private readonly Stream stream;
    private readonly int columns;
    private readonly Queue<Block> inFlight = [];
    private Block current;

    /// <summary>Writes the header. Names are plain identifiers, so they need no quotes and cannot be taken for formulas.</summary>
    public CsvWriter(Stream stream, IReadOnlyList<string> header)
    {
        (this.stream, columns) = (stream, header.Count);
        current = new Block(columns);
        current.Prefix = Encoding.UTF8.GetBytes(string.Join(',', header) + "\n");
    }

    /// <summary>Room for the next row, to be filled at once. A NaN becomes an empty cell.</summary>
    public Span<double> NextRow()
    {
        if (current.Count == current.Numbers.Length)
        {
            current.Spelling = Task.Run(current.Spell);
            inFlight.Enqueue(current);
            current = inFlight.Count > 2 * Environment.ProcessorCount ? Write(inFlight.Dequeue()) : new Block(columns);
        }

        current.Count += columns;
        return current.Numbers.AsSpan(current.Count - columns, columns);
    }

    /// <summary>Writes every row so far.</summary>
    public void Flush()
    {
        current.Spell();
        while (inFlight.TryDequeue(out Block? block))
        {
            Write(block);
        }

        Write(current);
    }

    /// <summary>Closes the stream. Rows since the last <see cref="Flush"/> are dropped.</summary>
    public void Dispose() => stream.Dispose();

    private Block Write(Block block)
    {
        block.Spelling?.GetAwaiter().GetResult();
        stream.Write(block.Prefix);
        stream.Write(block.Text, 0, block.TextLength);
        (block.Count, block.Prefix) = (0, []);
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
                    if (!double.IsNaN(value))
                    {
                        Utf8Formatter.TryFormat(value, Text.AsSpan(at), out int length);
                        at += length;
                    }

                    Text[at++] = (byte)',';
                }

                Text[at - 1] = (byte)'\n';
            }

            TextLength = at;
        }

        private static int Capacity(int columns) => Math.Max(1, NumbersPerBlock / columns) * columns;
    }
}
