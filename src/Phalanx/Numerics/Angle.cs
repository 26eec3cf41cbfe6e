using System.Runtime.CompilerServices;

namespace Phalanx.Numerics;

/// <summary>Angles in radians.</summary>
internal static class Angle
{
    /// <summary>The same direction, in (-π, π].</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Wrap(double angle) => angle - Turns(angle);

    /// <summary>The multiple of 2π that wrapping takes off.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Turns(double angle) => Math.Tau * Math.Ceiling((angle - Math.PI) / Math.Tau);
}
