namespace Phalanx.Offline;

/// <summary>
/// A state that is the rate of a column. Its cells arrive with the column's own values, and get central differences. If the column is
/// a state too, they only serve as a first guess: the rate counts as never measured, and the fit infers it, so noise gives no bias.
/// </summary>
/// <param name="State">The rate's place among the states.</param>
/// <param name="Source">The column's place among the states; null if it is none.</param>
internal readonly record struct DerivedRate(int State, int? Source)
{
    /// <summary>Replaces the column's values by its rate, over so many rows to either side.</summary>
    public void Differentiate(Stretch stretch, int reach)
    {
        (Track track, int first, int last) = stretch;
        int state = State;
        double[] values = [.. Enumerable.Range(first, last - first + 1).Select(row => track.State(row)[state])];
        for (int row = first; row <= last; row++)
        {
            int from = Math.Max(row - reach, first), to = Math.Min(row + reach, last);
            double span = track.Time(to) - track.Time(from);
            double rate = span > 0 ? (values[to - first] - values[from - first]) / span : 0;
            track.Set(row, state, rate, isMeasured: Source is null && track.IsMeasured(row, state) && to - from == 2 * reach);
        }
    }
}
