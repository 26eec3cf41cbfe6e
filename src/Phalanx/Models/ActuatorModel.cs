using Phalanx.Numerics;

namespace Phalanx.Models;

/// <summary>Keeps the commands that are on their way through an actuator's delay and lag, and says what input acts meanwhile.</summary>
internal sealed class ActuatorModel(int inputs, double period)
{
    /// <summary>The longest delay that can be modelled, in steps.</summary>
    public const int LongestDelay = 30;

    /// <summary>A power of two.</summary>
    private const int Memory = LongestDelay + 2;

    private readonly double[] _commands = new double[Memory * inputs];
    private readonly double[] _lagging = new double[inputs];
    private readonly SampledLatency[] _sampled = [.. Enumerable.Repeat(new SampledLatency(default, period), inputs)];
    private int _newest;

    /// <summary>Each input's latency as it is played.</summary>
    public IReadOnlyList<SampledLatency> Sampled => _sampled;

    /// <summary>Changes each input's latency, and keeps the commands that are on their way.</summary>
    public void Set(ReadOnlySpan<Latency> latencies)
    {
        for (int l = 0; l < inputs; l++)
        {
            Latency latency = latencies[l] with { Delay = Math.Min(latencies[l].Delay, LongestDelay * period) };
            _sampled[l] = latency == _sampled[l].Latency ? _sampled[l] : new(latency, period);
        }
    }

    public void Clear()
    {
        Array.Clear(_commands);
        Array.Clear(_lagging);
    }

    /// <summary>Takes the command of the step that has just ended, and writes the mean input that acted through it.</summary>
    public void Next(ReadOnlySpan<double> command, Span<double> acting)
    {
        _newest = (_newest + 1) & (Memory - 1);
        for (int l = 0; l < inputs; l++)
        {
            _commands[(_newest * inputs) + l] = command[l];
            acting[l] = _sampled[l].Advance(ref _lagging[l], Past(_sampled[l].WholeSteps + 1, l), Past(_sampled[l].WholeSteps, l));
        }
    }

    /// <summary>∫(v - level) dt from now on, if every further command were that level: the push that is still on its way.</summary>
    public double Pending(int input, double level)
    {
        SampledLatency sampled = _sampled[input];
        double steps = sampled.Fraction * (Past(sampled.WholeSteps, input) - level);
        for (int age = 0; age < sampled.WholeSteps; age++)
        {
            steps += Past(age, input) - level;
        }

        return sampled.Latency.Integral(period * steps, rise: level - _lagging[input]);
    }

    private double Past(int age, int input) => _commands[(((_newest - age) & (Memory - 1)) * inputs) + input];
}
