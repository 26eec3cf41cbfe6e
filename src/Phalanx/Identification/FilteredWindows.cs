using System.Runtime.CompilerServices;
using Phalanx.Numerics;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Phalanx.Identification;

/// <summary>
/// One row's regression data, with every column passed through the same <see cref="ErrorFilter"/>, which keeps the equation true.
/// </summary>
internal sealed class FilteredWindows(int capacity, int columns) : IMoments
{
    private readonly double[] _rows = new double[capacity * Wide.Padded(columns)];
    private readonly double[] _noise = new double[Wide.Padded(columns)];
    private readonly double[] _before = new double[Wide.Padded(columns)];
    private readonly double[] _drift = new double[Wide.Padded(columns)];

    /// <summary>The moments are those of this many windows, from the first.</summary>
    public int Count { get; set; }

    /// <summary>The number of columns, padded to whole vectors.</summary>
    public int Width { get; } = Wide.Padded(columns);

    /// <summary>A window's row, to be filled in before <see cref="Filter"/>.</summary>
    public Span<double> Row(int window) => _rows.AsSpan(window * Width, Width);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Filter(ErrorFilter filter)
    {
        Count = filter.Count;
        Span<Lanes> noise = Wide.AsLanes(_noise), drift = Wide.AsLanes(_drift), before = Wide.AsLanes(_before);
        before.Clear();
        noise.Clear();
        drift.Clear();
        for (int k = 0; k < Count; k++)
        {
            ErrorFilter.Gains gains = filter[k];
            Span<Lanes> row = Wide.AsLanes(Row(k));
            for (int at = 0; at < row.Length; at++)
            {
                Lanes innovation = row[at] - drift[at] + (noise[at] * gains.FromNoise);
                noise[at] = innovation * gains.ToNoise;
                drift[at] += innovation * gains.ToDrift;
                row[at] = (innovation * gains.Scale) - (before[at] * gains.FromBefore);
                before[at] = innovation;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Squares(Span<double> squares)
    {
        Span<Lanes> sums = Wide.AsLanes(squares);
        sums.Clear();
        for (int k = 0; k < Count; k++)
        {
            Span<Lanes> row = Wide.AsLanes(Row(k));
            for (int at = 0; at < sums.Length; at++)
            {
                sums[at] = Wide.MultiplyAdd(row[at], row[at], sums[at]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Products(int column, Span<double> products)
    {
        Span<Lanes> sums = Wide.AsLanes(products), rows = Wide.AsLanes(_rows);
        double[] entries = _rows;
        int lanes = sums.Length, end = Count * lanes;
        for (int first = 0; first < lanes; first++)
        {
            // Two sums, since each waits for its last addition.
            Lanes even = Lanes.Zero, odd = Lanes.Zero;
            int at = 0;
            for (; at + lanes < end; at += 2 * lanes)
            {
                even = Wide.MultiplyAdd(rows[at + first], Wide.All(entries[(at * Wide.Count) + column]), even);
                odd = Wide.MultiplyAdd(rows[at + lanes + first], Wide.All(entries[((at + lanes) * Wide.Count) + column]), odd);
            }

            sums[first] = odd + (at < end ? Wide.MultiplyAdd(rows[at + first], Wide.All(entries[(at * Wide.Count) + column]), even) : even);
        }
    }
}
