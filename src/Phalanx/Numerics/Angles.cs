using System.Runtime.CompilerServices;

namespace Phalanx.Numerics;

/// <summary>Which entries of a state are angles. Each method works on entry j, and leaves it as it is if it is no angle.</summary>
internal readonly struct Angles(int states, IReadOnlyList<int> places)
{
    private readonly bool[]? _isAngle = places.Count > 0 ? [.. Enumerable.Range(0, states).Select(places.Contains)] : null;

    /// <summary>A difference, taken the short way round: in (-π, π].</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Shortest(int j, double difference) => IsAngle(j) ? Angle.Wrap(difference) : difference;

    /// <summary>The same direction, as near as can be to another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Nearest(int j, double state, double near) => IsAngle(j) ? state - Angle.Turns(state - near) : state;

    /// <summary>A sender whose angle wraps reports a whole turn in a period as its rate; this is the rate without it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Unwound(int j, double rate, double period) => IsAngle(j) ? rate - (Angle.Turns(rate * period) / period) : rate;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsAngle(int j) => _isAngle is not null && _isAngle[j];
}
