using System.Runtime.CompilerServices;

namespace Phalanx.Numerics;

/// <summary>
/// Rows of numbers that are kept for long. With a depot, it borrows pages only as it fills them, and can pack them away while they are
/// not read. Without one it has all its pages for good.
/// </summary>
internal sealed class PagedRows
{
    private const int RowsPerPage = 8;

    private readonly Depot? _depot;
    private readonly IRedundancy? _redundancy;
    private readonly int _width;
    private readonly int _capacity;
    private double[]?[] _pages = [];
    private PackedNumbers? _packed;

    public PagedRows(Depot? depot, int capacity, int width, IRedundancy? redundancy = null)
    {
        _redundancy = redundancy;
        _depot = depot;
        _width = width;
        _capacity = capacity;
        for (int row = 0; row < capacity && depot is null; row += RowsPerPage)
        {
            Fetch(row / RowsPerPage);
        }
    }

    /// <summary>Clears, and later works out again, the numbers in a row that follow from the others.</summary>
    public interface IRedundancy
    {
        void Omit(Span<double> row);

        void Restore(Span<double> row);
    }

    /// <summary>A row that has not been written holds another's numbers.</summary>
    public Span<double> this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            (uint page, uint place) = Math.DivRem((uint)row, RowsPerPage);
            double[] numbers = page < _pages.Length && _pages[page] is { } held ? held : Fetch((int)page);
            return numbers.AsSpan((int)place * _width, _width);
        }
    }

    /// <summary>Says that only so many rows are needed, and not for some time.</summary>
    public void Stow(int rows)
    {
        if (_depot is null || _pages.Length == 0)
        {
            return;
        }

        for (int row = 0; row < rows; row++)
        {
            _redundancy?.Omit(this[row]);
        }

        _packed = new(rows, row => this[row]);
        foreach (double[] page in _pages.OfType<double[]>())
        {
            _depot.Put(new(page.Length), page);
        }

        _pages = [];
    }

    private double[] Fetch(int page)
    {
        if (_pages.Length == 0)
        {
            _pages = new double[]?[(_capacity + RowsPerPage - 1) / RowsPerPage];
            Unpack();
        }

        int length = RowsPerPage * _width;
        _pages[page] ??= _depot?.Take<double[]>(new(length)) ?? new double[length];
        return _pages[page]!;
    }

    private void Unpack()
    {
        _packed?.CopyTo(row => this[row]);
        for (int row = 0; row < _packed?.Rows; row++)
        {
            _redundancy?.Restore(this[row]);
        }

        _packed = null;
    }
}
