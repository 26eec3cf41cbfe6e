using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// One row's regression data, with every column passed through the same <see cref="ErrorFilter"/>, which keeps the equation true.
/// </summary>
internal sealed class FilteredWindows(int capacity, int columns) : IMoments
{
    private readonly WideMatrix _rows = new(capacity, columns);

    /// <summary>The moments are those of this many windows, from the first.</summary>
    public int Count { get; set; }

    /// <summary>The number of columns, of which the last may be unused.</summary>
    public int Width => _rows.Width;

    /// <summary>A window's row, to be filled in before <see cref="Filter"/>.</summary>
    public Span<double> Row(int window) => _rows.Row(window);

    /// <summary>The first window gives no innovation, so its row takes each column's latest level.</summary>
    public void Filter(ErrorFilter filter)
    {
        Count = filter.Count;
        _rows.FilterColumns(filter.Steps, lastDrift: _rows.Row(0));
    }

    public void Squares(Span<double> squares)
    {
        squares.Clear();
        _rows.AddColumnSquares(Count, squares);
    }

    public void Products(int column, Span<double> products) => _rows.ColumnProducts(Count, column, products);
}
