namespace Phalanx.Offline;

/// <summary>The samples of one machine in one log. They are kept in blocks, so that a long log is never copied as it grows.</summary>
internal sealed class Track(int states, int inputs)
{
    private const int BlockRows = 256;
    private readonly int _width = 2 + states + inputs;
    private readonly List<double[]> _blocks = [];

    public int States => states;

    public int Inputs => inputs;

    public int Count { get; private set; }

    /// <summary>Adds a sample: its time, the line that it came from, and the states followed by the inputs.</summary>
    public void Add(double time, int line, ReadOnlySpan<double> values)
    {
        if (Count % BlockRows == 0)
        {
            _blocks.Add(new double[BlockRows * _width]);
        }

        Span<double> row = Row(Count++);
        (row[0], row[1]) = (time, line);
        values.CopyTo(row[2..]);
    }

    public double Time(int row) => Row(row)[0];

    public int Line(int row) => (int)Row(row)[1];

    /// <summary>The states, then the inputs.</summary>
    public ReadOnlySpan<double> Values(int row) => Row(row)[2..];

    public ReadOnlySpan<double> State(int row) => Row(row).Slice(2, states);

    public ReadOnlySpan<double> Input(int row) => Row(row)[(2 + states)..];

    private Span<double> Row(int row) => _blocks[row / BlockRows].AsSpan(row % BlockRows * _width, _width);
}
