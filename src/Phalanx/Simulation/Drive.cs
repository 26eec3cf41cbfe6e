using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>
/// One input's <see cref="Actuator"/> in motion. Commands are held, so its output is known in closed form: a ramp at the rate limit,
/// and then the lag's exponential. Only the plant is left to integrate, between the moments at which that form changes.
/// </summary>
internal sealed class Drive
{
    /// <summary>After this many time constants, an exponential is too small to need steps of its own.</summary>
    private const double LagsToFade = 16;

    private readonly double _lag;
    private readonly double _rateLimit;
    private readonly double _deadZone;

    /// <summary>The commands within the delay, as a ring.</summary>
    private readonly double[] _waiting;

    /// <summary>The part of the delay that is less than a step.</summary>
    private readonly double _arrival;
    private int _next;
    private double _untilArrival = double.PositiveInfinity;
    private double _target;
    private double _output;
    private double _rampLeft;
    private double _fadeLeft;

    /// <summary>A drive that has had the idle command for ever.</summary>
    public Drive(Actuator actuator, int input, double period, double idle)
    {
        Latency latency = actuator.LatencyOf(input);
        long wholeSteps = (long)Math.Floor((latency.Delay / period) + 1e-9);
        double rest = latency.Delay - (wholeSteps * period);
        _arrival = rest > 1e-9 * period ? rest : 0;
        _waiting = [.. Enumerable.Repeat(idle, (int)wholeSteps + 1)];
        _lag = latency.Lag;
        _rateLimit = actuator.RateLimitOf(input);
        _deadZone = actuator.DeadZoneOf(input);
        _target = PastDeadZone(idle);
        _output = _target;
    }

    /// <summary>For how long the output is smooth enough for one Runge-Kutta step.</summary>
    public double Horizon => Math.Min(_untilArrival, _rampLeft > 0 ? _rampLeft : _fadeLeft > 0 ? _lag : double.PositiveInfinity);

    /// <summary>Takes the command of the step that starts now.</summary>
    public void Command(double command)
    {
        _waiting[_next] = command;
        _next = (_next + 1) % _waiting.Length;
        _untilArrival = _arrival;
        Pass(0);
    }

    /// <summary>The output after a time, which must be within the horizon.</summary>
    public double OutputAfter(double elapsed) =>
        _rampLeft > 0 ? _output + Math.CopySign(_rateLimit * elapsed, _target - _output)
        : new Latency(0, _lag).Respond(_output, _target, 0, elapsed);

    /// <summary>The mean output until a time within the horizon, by Simpson's rule, which is what a Runge-Kutta step takes.</summary>
    public double MeanUntil(double elapsed) => (_output + (4 * OutputAfter(elapsed / 2)) + OutputAfter(elapsed)) / 6;

    /// <summary>Moves on by a time, which must be within the horizon.</summary>
    public void Pass(double elapsed)
    {
        _output = OutputAfter(elapsed);
        _fadeLeft -= _rampLeft > 0 ? 0 : elapsed;
        _rampLeft -= elapsed;
        _untilArrival -= elapsed;
        if (_untilArrival <= 0)
        {
            _untilArrival = double.PositiveInfinity;
            _target = PastDeadZone(_waiting[_next]);

            // The lag takes over where it asks for less than the rate limit.
            _rampLeft = (Math.Abs(_target - _output) / _rateLimit) - _lag;
            _fadeLeft = LagsToFade * _lag;
        }
    }

    private double PastDeadZone(double command) => command - Math.Clamp(command, -_deadZone, _deadZone);
}
