namespace Phalanx.Numerics;

/// <summary>
/// A long computation cut into slices, so that it can be spread over control steps. It wraps one endless iterator, which
/// yields the size of each slice it has done and <see cref="End"/> after each pass; a new pass thus allocates nothing.
/// Sizes are counted, not timed, which keeps runs repeatable. One unit is about a nanosecond.
/// </summary>
internal sealed class Routine(IEnumerable<int> passes)
{
    public const int End = -1;
    private readonly IEnumerator<int> _slices = passes.GetEnumerator();

    /// <summary>The size of the slice just done.</summary>
    public int Work => _slices.Current;

    /// <summary>Does the next slice; false when the pass is over.</summary>
    public bool Advance() => _slices.MoveNext() && _slices.Current != End;

    /// <summary>Does a whole pass at once.</summary>
    public void Complete()
    {
        while (Advance())
        {
        }
    }
}
