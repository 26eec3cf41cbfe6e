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
    private readonly bool[] _isPrompt = new bool[inputs];
    private SampledLatency _sampled = new(default, period);
    private int _newest;

    public Latency Latency { get; private set; }

    /// <summary>The latency as it is played.</summary>
    public SampledLatency Sampled => _sampled;

    /// <summary>Changes the latency and the inputs that are free of it, and keeps the commands that are on their way.</summary>
    public void Set(Latency latency, ReadOnlySpan<bool> isPrompt = default)
    {
        isPrompt.CopyTo(_isPrompt);
        if (latency != Latency)
        {
            Latency = latency;
            _sampled = new(latency with { Delay = Math.Min(latency.Delay, LongestDelay * period) }, period);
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
            double late = _sampled.Advance(ref _lagging[l], Past(_sampled.WholeSteps + 1, l), Past(_sampled.WholeSteps, l));
            acting[l] = _isPrompt[l] ? command[l] : late;
        }
    }

    /// <summary>∫(v - level) dt from now on, if every further command were that level: the push that is still on its way.</summary>
    public double Pending(int input, double level)
    {
        double steps = _sampled.Fraction * (Past(_sampled.WholeSteps, input) - level);
        for (int age = 0; age < _sampled.WholeSteps; age++)
        {
            steps += Past(age, input) - level;
        }

        return _isPrompt[input] ? 0 : Latency.Integral(period * steps, rise: level - _lagging[input]);
    }

    private double Past(int age, int input) => _commands[(((_newest - age) & (Memory - 1)) * inputs) + input];
}
