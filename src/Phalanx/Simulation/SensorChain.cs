using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>One follower's <see cref="Sensor"/> at work. It draws alike at every step, so its faults depend on the seed alone.</summary>
internal sealed class SensorChain
{
    private readonly double[] _resolution, _missing, _outliers, _outlierSize;

    /// <summary>In control periods.</summary>
    private readonly double[] _delay, _period;
    private readonly double[][] _history;
    private readonly double[] _held;
    private readonly SeededRandom _random;

    public SensorChain(Formation formation, int id)
    {
        (Sensor sensor, int n) = (formation.SensorOf(id), formation.States);
        double[] InSteps(double[]? times) =>
            [.. Sensor.Each(times, n).Select(time => time / formation.Step).Select(steps => Math.Round(steps, 9))];
        _resolution = Sensor.Each(sensor.Resolution, n);
        _missing = Sensor.Each(sensor.Missing, n);
        _outliers = Sensor.Each(sensor.Outliers, n);
        _outlierSize = Sensor.Each(sensor.OutlierSize, n);
        _delay = InSteps(sensor.Delay);
        _period = InSteps(sensor.Period);
        _history = [.. Enumerable.Range(0, (int)_delay.Max() + 2).Select(_ => new double[n])];
        _held = new double[n];
        _random = new(formation.Seed, "sensor", id);
    }

    /// <summary>Replaces this step's state by the earlier one that the sensors see. Call it at every step.</summary>
    public void Delay(long step, Span<double> state)
    {
        state.CopyTo(_history[step % _history.Length]);
        for (int j = 0; j < state.Length; j++)
        {
            long whole = (long)_delay[j];
            double later = _history[Math.Max(step - whole, 0) % _history.Length][j];
            double earlier = _history[Math.Max(step - whole - 1, 0) % _history.Length][j];
            state[j] = later + ((_delay[j] - whole) * (earlier - later));
        }
    }

    /// <summary>Does the rest to a reading that has its noise.</summary>
    public void Spoil(long step, Span<double> reading)
    {
        for (int j = 0; j < reading.Length; j++)
        {
            (double wild, double side, double lost) = (_random.Uniform(), _random.Uniform(), _random.Uniform());
            if (IsSampled(step, _period[j]))
            {
                double value = reading[j] + (wild < _outliers[j] ? Math.CopySign(_outlierSize[j], side - 0.5) : 0);
                value = _resolution[j] > 0 ? _resolution[j] * Math.Round(value / _resolution[j], MidpointRounding.AwayFromZero) : value;
                _held[j] = lost < _missing[j] ? double.NaN : value;
            }

            reading[j] = _held[j];
        }
    }

    /// <summary>Whether a multiple of the period has come since the last step. The margin is for round-off.</summary>
    private static bool IsSampled(long step, double period) =>
        period <= 1 || Math.Floor((step + 1e-6) / period) > Math.Floor((step - 1 + 1e-6) / period);
}
