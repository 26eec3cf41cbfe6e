namespace Phalanx.Control;

/// <summary>
/// Tests one signal for an abrupt change on one time scale. A band-pass filter that ignores ramps leaves little of a smooth
/// drift or of noise; its output is compared with its own recent level, taken from before the change could have begun.
/// </summary>
internal struct ChangeTest(int steps)
{
    /// <summary>The filter's peak response to a unit step.</summary>
    private const double StepResponse = 0.12;
    private const double Deviations = 8;
    private readonly double _rate = 1.0 / steps;
    private BandPass _signal;
    private BandPass _command;
    private double _activity;
    private double _power;
    private double _pendingPower;
    private double _settledPower;
    private long _samples;

    /// <summary>
    /// Whether the signal has just changed by more than a floor. When the command moves, the state does, and model error then
    /// looks like a change; so the threshold rises with the command's activity on the same time scale.
    /// </summary>
    public bool Update(double signal, double command, double floor)
    {
        if (_samples == 0)
        {
            (_signal, _command) = (new(signal), new(command));
        }

        double change = _signal.Next(signal, _rate);
        double allowance = (StepResponse * floor) + (Math.Min(0.04 * steps, 0.5) * _activity);
        _activity = Math.Max(Math.Abs(_command.Next(command, _rate)), _activity * (1 - (_rate / 2)));
        _power += ((change * change) - _power) / Math.Min(++_samples, 64 + (6 * steps));
        if (_samples % (2 * steps) == 0)
        {
            (_settledPower, _pendingPower) = (_pendingPower, _power);
        }

        return _samples > 50 + (10 * steps) && Math.Abs(change) > (Deviations * Math.Sqrt(_settledPower)) + allowance;
    }

    /// <summary>Four equal low-pass stages; the output is the second difference of the last three.</summary>
    private struct BandPass(double start)
    {
        private double _first = start;
        private double _second = start;
        private double _third = start;
        private double _fourth = start;

        public double Next(double input, double rate)
        {
            _first += rate * (input - _first);
            _second += rate * (_first - _second);
            _third += rate * (_second - _third);
            _fourth += rate * (_third - _fourth);
            return _second - (2 * _third) + _fourth;
        }
    }
}
