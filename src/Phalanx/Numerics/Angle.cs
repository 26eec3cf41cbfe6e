namespace Phalanx.Numerics;

/// <summary>Angles in radians.</summary>
internal static class Angle
{
    /// <summary>The same direction, in (-π, π].</summary>
    public static double Wrap(double angle) => angle - (Math.Tau * Math.Ceiling((angle - Math.PI) / Math.Tau));
}
