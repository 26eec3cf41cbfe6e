using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>
/// What stands between a follower's state and its readings, hidden from the controller. A reading is late, takes on the measurement
/// noise and any outlier, is rounded, may be lost, and is then held. Each list has one number for all states, or one for each; null
/// leaves that part out.
/// </summary>
public sealed record Sensor
{
    /// <summary>Readings are rounded to the nearest multiple of this; 0 for not at all.</summary>
    public double[]? Resolution { get; init; }

    /// <summary>A reading is taken in the first step at or after each multiple of this time, and held until the next.</summary>
    public double[]? Period { get; init; }

    /// <summary>The age of a reading when it is taken. Between steps, the state is interpolated; before the run, it is the first.</summary>
    public double[]? Delay { get; init; }

    /// <summary>The chance that a reading is NaN.</summary>
    public double[]? Missing { get; init; }

    /// <summary>The chance that a reading is off by <see cref="OutlierSize"/>, up or down alike.</summary>
    public double[]? Outliers { get; init; }

    /// <summary>How far off an outlier is.</summary>
    public double[]? OutlierSize { get; init; }

    /// <summary>Whether a reading is the state, but for the measurement noise.</summary>
    internal bool IsIdeal => new[] { Resolution, Period, Delay, Missing, Outliers }.All(part => Dense.MaxAbs(part) == 0);

    /// <summary>One number for each state.</summary>
    internal static double[] Each(double[]? values, int states) =>
        values?.Length == states ? values : [.. Enumerable.Repeat(values?[0] ?? 0, states)];

    internal void Validate(int states, double period)
    {
        const string Size = "must be finite, and 0 or more", Chance = "must be from 0 to 1";
        (string Key, double[]? Values, double Most, string Rule)[] parts =
        [
            ("resolution", Resolution, double.MaxValue, Size), ("period", Period, double.MaxValue, Size),
            ("delay", Delay, DelayAttack.MaxSteps * period, $"must be a time from 0 to {DelayAttack.MaxSteps} times time.step"),
            ("missing", Missing, 1, Chance), ("outliers", Outliers, 1, Chance), ("outlier_size", OutlierSize, double.MaxValue, Size),
        ];
        foreach ((string key, double[]? values, double most, string rule) in parts.Where(part => part.Values is not null))
        {
            SettingException.Require(
                values!.Length == 1 || values.Length == states,
                $"sensor.{key}",
                $"has {values.Length} numbers; give one for all states, or one for each");
            SettingException.Require(values.All(value => value >= 0 && value <= most), $"sensor.{key}", rule);
        }

        SettingException.Require(
            Dense.MaxAbs(Outliers) == 0 || Dense.MaxAbs(OutlierSize) > 0,
            "sensor.outlier_size",
            "must be above 0 for outliers to have an effect");
    }
}
