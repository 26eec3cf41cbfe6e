using Phalanx.Files.Input;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;
using Phalanx.Simulation;

namespace Phalanx.Files.Scenarios;

/// <summary>Reads [actuator], [sensor] and [noise]: for the team, and for each follower if they differ.</summary>
internal sealed class HardwareReader(Sections sections, Binder binder, ErrorList errors)
{
    private readonly MixedTable _actuator = new(sections[ScenarioFormat.Actuator], binder, errors);
    private readonly MixedTable _sensor = new(sections[ScenarioFormat.Sensor], binder, errors);
    private readonly MixedTable _noise = new(sections[ScenarioFormat.Noise], binder, errors);
    private readonly double? _period = sections[ScenarioFormat.Time].Number("step");

    public static double[]? OneOrEach(Section section, string key, Size size) => section[key] switch
    {
        NumberNode all => [.. Enumerable.Repeat(all.Value, size.Count)],
        ListNode each when Binder.HasSize(section, key, each, size) => each.ToNumbers(),
        _ => null,
    };

    /// <summary>The team's, which are the first follower's.</summary>
    public (Actuator Actuator, Sensor Sensor, double[]? Measurement, double[]? Process) Read() =>
        (ReadActuator(_actuator.First), ReadSensor(_sensor.First), MeasurementOf(_noise.First), ProcessOf(_noise.First));

    /// <summary>A follower with those of its own. Read the team's first.</summary>
    public Follower Equip(Follower follower, int id) => follower with
    {
        Actuator = _actuator.Own(id, ReadActuator),
        Sensor = _sensor.Own(id, ReadSensor),
        MeasurementNoise = _noise.Own(id, MeasurementOf),
        ProcessNoise = _noise.Own(id, ProcessOf),
    };

    private double[]? MeasurementOf(Section section) => OneOrEach(section, "measurement", binder.States);

    private double[]? ProcessOf(Section section) => OneOrEach(section, "process", binder.States);

    private Actuator ReadActuator(Section section) => new()
    {
        Lag = OneOrEach(section, "lag", binder.Inputs),
        Delay = Delay(section, binder.Inputs),
        RateLimit = OneOrEach(section, "rate_limit", binder.Inputs),
        DeadZone = OneOrEach(section, "dead_zone", binder.Inputs),
    };

    private Sensor ReadSensor(Section section)
    {
        Sensor sensor = new()
        {
            Resolution = OneOrEach(section, "resolution", binder.States),
            Period = OneOrEach(section, "period", binder.States),
            Delay = Delay(section, binder.States),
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

    private double[]? Delay(Section section, Size size)
    {
        double[]? delay = OneOrEach(section, "delay", size);
        if (delay?.Max() > DelayAttack.MaxSteps * _period)
        {
            section.Fail("delay", $"is longer than the limit of {Wording.Count(DelayAttack.MaxSteps, "step")}. It is a time, not a count.");
        }

        return delay;
    }
}
