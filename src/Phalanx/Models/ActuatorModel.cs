using System.Runtime.CompilerServices;
using Phalanx.Numerics;

namespace Phalanx.Models;

/// <summary>What an actuator with a delay and a lag makes of held commands, as means over each step.</summary>
internal sealed class ActuatorModel(int inputs, double period)
{
    /// <summary>The longest delay that can be modelled, in steps.</summary>
    public const int LongestDelay = 30;

    /// <summary>A power of two.</summary>
    private const int Memory = LongestDelay + 2;
    private readonly double[] _commands = new double[Memory * inputs];
    private readonly double[] _lagging = new double[inputs];
    private int _newest;
    private double _meanShare;

    public Latency Latency { get; private set; }

    /// <summary>The delay is so many steps, and <see cref="Fraction"/> of one more.</summary>
    public int WholeSteps { get; private set; }

    public double Fraction { get; private set; }

    /// <summary>The share of the lag's error that a step leaves.</summary>
    public double Decay { get; private set; }

    /// <summary>Changes the latency, and keeps the commands that are on their way.</summary>
    public void Set(Latency latency)
    {
        if (latency == Latency)
        {
            return;
        }

        double delay = Math.Min(latency.Delay / period, LongestDelay);
        Latency = latency;
        WholeSteps = (int)delay;
        Fraction = delay - WholeSteps;
        Decay = Math.Exp(-period / latency.Lag);
        _meanShare = latency.Lag / period * (1 - Decay);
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
            double newer = Past(WholeSteps, l), delayed = newer + (Fraction * (Past(WholeSteps + 1, l) - newer));
            acting[l] = delayed + (_meanShare * (_lagging[l] - delayed));
            _lagging[l] = delayed + (Decay * (_lagging[l] - delayed));
        }
    }

    /// <summary>∫(v - level) dt from now on, if every further command were that level: the push that is still on its way.</summary>
    public double Pending(int input, double level)
    {
        double steps = Fraction * (Past(WholeSteps, input) - level);
        for (int age = 0; age < WholeSteps; age++)
        {
            steps += Past(age, input) - level;
        }

        return (period * steps) + (Latency.Lag * (_lagging[input] - level));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Past(int age, int input) => _commands[(((_newest - age) & (Memory - 1)) * inputs) + input];
}
