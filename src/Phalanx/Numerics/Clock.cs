using System.Runtime.CompilerServices;

namespace Phalanx.Numerics;

/// <summary>Converts between times and step numbers without letting round-off move an event by a step.</summary>
internal static class Clock
{
    /// <summary>step·period, as the short decimal that one expects: 0.07 rather than 0.07000000000000001.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double TimeOf(long step, double period)
    {
        double perUnit = Math.Round(1 / period);
        return Math.Abs((perUnit * period) - 1) < 1e-15 ? step / perUnit : step * period;
    }

    /// <summary>The first step that starts at or after a time.</summary>
    public static long FirstStepFrom(double time, double period) => (long)Math.Clamp(Math.Ceiling((time / period) - 1e-7), 0, 1e18);
}
