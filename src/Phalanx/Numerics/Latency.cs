namespace Phalanx.Numerics;

/// <summary>How late a command u acts: the plant gets v, with Lag·v̇(t) = u(t - Delay) - v(t). Both are times, and may be 0.</summary>
internal readonly record struct Latency(double Delay, double Lag = 0)
{
    /// <summary>The time by which v trails a slow command.</summary>
    public double Total => Delay + Lag;

    /// <summary>v after a duration, during which the command that has passed the delay starts at a value and has a slope.</summary>
    public double Respond(double acting, double command, double slope, double duration)
    {
        double trailing = command - (Lag * slope);
        return trailing + (slope * duration) + (Lag > 0 ? (acting - trailing) * Math.Exp(-duration / Lag) : 0);
    }

    /// <summary>∫v over an interval, from the integral of the command that has passed the delay and from how far v rose.</summary>
    public double Integral(double ofCommand, double rise) => ofCommand - (Lag * rise);

    /// <summary>The share of v that is still due to commands from before a time so long ago.</summary>
    public double Memory(double elapsed) => elapsed < Delay ? 1 : Lag > 0 ? Math.Exp((Delay - elapsed) / Lag) : 0;
}
