using System.Runtime.CompilerServices;
using static System.Runtime.Intrinsics.Vector256;

namespace Phalanx.Numerics;

/// <summary>Which entries of a state are angles. Each method works on one quad of it, and leaves the other entries as they are.</summary>
internal readonly struct Angles(int states, IReadOnlyList<int> places)
{
    private readonly Quad[]? _mask = places.Count > 0 ? Vec.Mask(states, places).Quads : null;

    /// <summary>A difference, taken the short way round: in (-π, π].</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Quad Shortest(int q, Quad difference) => _mask is null ? difference : difference - Turns(q, difference);

    /// <summary>The same directions, as near as can be to others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Quad Nearest(int q, Quad state, Quad near) => _mask is null ? state : state - Turns(q, state - near);

    /// <summary>A sender whose angle wraps reports a whole turn in a period as its rate; this is the rate without it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Quad Unwound(int q, Quad rate, double period) => _mask is null ? rate : rate - (Turns(q, rate * period) / period);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Quad Turns(int q, Quad angle) => (Math.Tau * Ceiling((angle - Create(Math.PI)) / Math.Tau)) & _mask![q];
}
