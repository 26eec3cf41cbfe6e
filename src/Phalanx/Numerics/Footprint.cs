namespace Phalanx.Numerics;

/// <summary>
/// Memory that some code is about to use. Objects that are made one after the other stay side by side, so it is given by its first and
/// last, or by one alone. It is only a hint, for a <see cref="Lookahead"/>: a wrong one does no harm, and a part that is null is left out.
/// </summary>
internal readonly record struct Footprint(object? First, object? Last = null);
