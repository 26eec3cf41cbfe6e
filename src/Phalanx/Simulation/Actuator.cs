using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>
/// What stands between a command and the plant, hidden from the controller. A command, with any attack on it, passes the delay, then
/// the dead zone, and is then followed by the plant's input v with v̇ = clamp((command - v)/lag, ±rate limit). Each list has one
/// number for all inputs, or one for each; null leaves that part out.
/// </summary>
public sealed record Actuator
{
    /// <summary>The time constant of a first-order lag.</summary>
    public double[]? Lag { get; init; }

    /// <summary>The time until a command arrives. It need not be a whole number of steps.</summary>
    public double[]? Delay { get; init; }

    /// <summary>The most that an input changes in a unit of time.</summary>
    public double[]? RateLimit { get; init; }

    /// <summary>A command within this of 0 does nothing, and a larger one loses this much.</summary>
    public double[]? DeadZone { get; init; }

    internal bool IsLate => Dense.MaxAbs(Lag) > 0 || Dense.MaxAbs(Delay) > 0;

    internal bool HasRateLimit => RateLimit?.Any(double.IsFinite) ?? false;

    internal bool HasDeadZone => Dense.MaxAbs(DeadZone) > 0;

    /// <summary>Whether the plant gets the command as it is.</summary>
    internal bool IsIdeal => !IsLate && !HasRateLimit && !HasDeadZone;

    internal Latency LatencyOf(int input) => new(At(Delay, input) ?? 0, At(Lag, input) ?? 0);

    internal double RateLimitOf(int input) => At(RateLimit, input) ?? double.PositiveInfinity;

    internal double DeadZoneOf(int input) => At(DeadZone, input) ?? 0;

    internal void Validate(int inputs, double period)
    {
        (string Key, double[]? Values)[] parts = [("lag", Lag), ("delay", Delay), ("rate_limit", RateLimit), ("dead_zone", DeadZone)];
        foreach ((string key, double[]? values) in parts.Where(part => part.Values is not null))
        {
            SettingException.Require(
                values!.Length == 1 || values.Length == inputs,
                $"actuator.{key}",
                $"has {values.Length} numbers; give one for all inputs, or one for each");
        }

        for (int l = 0; l < inputs; l++)
        {
            (double delay, double lag) = LatencyOf(l);
            SettingException.RequireNonNegative(lag, "actuator.lag");
            SettingException.RequireNonNegative(delay, "actuator.delay");
            SettingException.Require(
                delay <= DelayAttack.MaxSteps * period, "actuator.delay", $"must be at most {DelayAttack.MaxSteps} times time.step");
            SettingException.Require(RateLimitOf(l) > 0, "actuator.rate_limit", "must be above 0");
            SettingException.RequireNonNegative(DeadZoneOf(l), "actuator.dead_zone");
        }
    }

    private static double? At(double[]? values, int input) => values?[values.Length == 1 ? 0 : input];
}
