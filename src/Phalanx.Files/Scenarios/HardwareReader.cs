using Phalanx.Files.Input;
using Phalanx.Files.Toml;
using Phalanx.Simulation;

namespace Phalanx.Files.Scenarios;

/// <summary>Reads [actuator] and [sensor].</summary>
internal static class HardwareReader
{
    public static Actuator ReadActuator(Section section, Binder binder, double? period) => new()
    {
        Lag = OneOrEach(section, "lag", binder.Inputs),
        Delay = Delay(section, binder.Inputs, period),
        RateLimit = OneOrEach(section, "rate_limit", binder.Inputs),
        DeadZone = OneOrEach(section, "dead_zone", binder.Inputs),
    };

    public static Sensor ReadSensor(Section section, Binder binder, double? period)
    {
        Sensor sensor = new()
        {
            Resolution = OneOrEach(section, "resolution", binder.States),
            Period = OneOrEach(section, "period", binder.States),
            Delay = Delay(section, binder.States, period),
            Missing = OneOrEach(section, "missing", binder.States),
            Outliers = OneOrEach(section, "outliers", binder.States),
            OutlierSize = OneOrEach(section, "outlier_size", binder.States),
        };
        if (sensor.Outliers?.Max() > 0 && sensor.OutlierSize?.Max() == 0)
        {
            section.Fail("outliers", "would have no effect. Set sensor.outlier_size above 0.");
        }

        return sensor;
    }

    public static double[]? OneOrEach(Section section, string key, Size size) => section[key] switch
    {
        NumberNode all => [.. Enumerable.Repeat(all.Value, size.Count)],
        ListNode each when Binder.HasSize(section, key, each, size) => each.ToNumbers(),
        _ => null,
    };

    private static double[]? Delay(Section section, Size size, double? period)
    {
        double[]? delay = OneOrEach(section, "delay", size);
        if (delay?.Max() > DelayAttack.MaxSteps * period)
        {
            section.Fail("delay", $"is longer than the limit of {Wording.Count(DelayAttack.MaxSteps, "step")}. It is a time, not a count.");
        }

        return delay;
    }
}
