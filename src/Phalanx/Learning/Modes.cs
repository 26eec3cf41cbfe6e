namespace Phalanx.Learning;

/// <summary>A network multiplies a follower's gain by one eigenvalue of D⁻¹H in each of its modes.</summary>
[Flags]
internal enum Modes
{
    None = 0,

    /// <summary>The gain as it is.</summary>
    Own = 1,
    Weakest = 2,
    Strongest = 4,
}

internal static class ModeSets
{
    /// <summary>As <see cref="Enum.HasFlag"/>, which allocates until it is optimised.</summary>
    public static bool Include(this Modes modes, Modes others) => (modes & others) == others;
}
