namespace Phalanx.Games;

/// <summary>The commands that one actuator accepts, such as a thrust from 0 to 0.575.</summary>
/// <param name="Low">The least command.</param>
/// <param name="High">The greatest command.</param>
public readonly record struct InputRange(double Low, double High)
{
    /// <summary>The share of the half width that is kept for feedback on either side of a holding input.</summary>
    private const double Headroom = 0.05;

    /// <summary>The largest magnitude of a command.</summary>
    internal double Limit => Math.Max(-Low, High);

    internal double Middle => (Low + High) / 2;

    internal double HalfWidth => (High - Low) / 2;

    /// <summary>The nearest input about which feedback can act.</summary>
    internal double Admit(double input) => Math.Min(Math.Max(input, Low + (Headroom * HalfWidth)), High - (Headroom * HalfWidth));

    /// <summary>The nearest command that is strictly inside.</summary>
    internal double Inside(double command) =>
        command > Low && command < High ? command : Math.Min(Math.Max(command, Math.BitIncrement(Low)), Math.BitDecrement(High));

    /// <summary>How far a command can go from a centre against a feedback of this sign.</summary>
    internal double Room(double center, double feedback) => feedback > 0 ? center - Low : High - center;

    /// <summary>How far toward an end a command lies: 0 in the middle, and 1 at either end.</summary>
    internal double Use(double command) => Math.Abs(command - Middle) / HalfWidth;
}
