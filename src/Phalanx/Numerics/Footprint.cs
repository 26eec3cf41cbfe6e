namespace Phalanx.Numerics;

/// <summary>
/// Memory that some code is about to use. Objects that are made one after the other stay side by side, so it is given by its first and
/// last. It is only a hint, for a <see cref="Lookahead"/>: a wrong one does no harm.
/// </summary>
internal readonly record struct Footprint(object First, object Last)
{
    public Footprint(object only)
        : this(only, only)
    {
    }
}
