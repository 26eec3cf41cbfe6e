namespace Phalanx.Offline;

/// <summary>The samples of one machine in one log. They are kept in blocks, so that a long log is never copied as it grows.</summary>
internal sealed class Track(int states, int inputs)
{
    private const int BlockRows = 256;

    /// <summary>A row begins with its time, its line, and a bit for each state that was filled in.</summary>
    private const int Head = 3;
    private readonly int _width = Head + states + inputs;
    private readonly List<double[]> _blocks = [];

    public int States => states;

    public int Inputs => inputs;

    public int Count { get; private set; }

    /// <summary>Where the rows are those of several clocks, the usual step of the slowest state; otherwise null.</summary>
    public double? Period { get; init; }

    /// <summary>How many of its first rows were not logged; see <see cref="EarlyStep"/>.</summary>
    public int Assumed { get; init; }

    /// <summary>Adds a sample: its time, the line that it came from, and the states followed by the inputs.</summary>
    public void Add(double time, int line, ReadOnlySpan<double> values)
    {
        if (Count % BlockRows == 0)
        {
            _blocks.Add(new double[BlockRows * _width]);
        }

        Span<double> row = Row(Count++);
        (row[0], row[1]) = (time, line);
        values.CopyTo(row[Head..]);
    }

    public double Time(int row) => Row(row)[0];

    public int Line(int row) => (int)Row(row)[1];

    /// <summary>The states, then the inputs.</summary>
    public ReadOnlySpan<double> Values(int row) => Row(row)[Head..];

    public ReadOnlySpan<double> State(int row) => Row(row).Slice(Head, states);

    public ReadOnlySpan<double> Input(int row) => Row(row)[(Head + states)..];

    /// <summary>How far a state is from its value in the row before.</summary>
    public double Change(int row, int state) => Math.Abs(State(row)[state] - State(row - 1)[state]);

    /// <summary>Whether a state's value in a row is a sample of its own, and not filled in from others.</summary>
    public bool IsMeasured(int row, int state) => ((int)Row(row)[2] & (1 << state)) == 0;

    public void Set(int row, int state, double value, bool isMeasured)
    {
        Span<double> cells = Row(row);
        cells[Head + state] = value;
        cells[2] = isMeasured ? (int)cells[2] & ~(1 << state) : (int)cells[2] | (1 << state);
    }

    public void SetTime(int row, double time) => Row(row)[0] = time;

    private Span<double> Row(int row) => _blocks[row / BlockRows].AsSpan(row % BlockRows * _width, _width);
}
