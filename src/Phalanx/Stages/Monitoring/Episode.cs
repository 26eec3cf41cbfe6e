namespace Phalanx.Stages.Monitoring;

/// <summary>Follows the estimate of an attack on one input, and says when its alarm is over.</summary>
internal struct Episode
{
    /// <summary>An estimate that has stood still for so many steps is the new load; one that has been low for as long is gone.</summary>
    public const int Lasting = 200;

    /// <summary>The shares of its peak within which an estimate stands still, above which it is high, and below which it is low.</summary>
    private const double Still = 0.1, High = 0.5, Low = 0.25;

    /// <summary>A signal that only passes through zero is low for twice as long as it took to fall. One that has ended stays so.</summary>
    private const int FallTimes = 6;

    private double _level, _peak, _least, _most;
    private int _stillFor, _lowFor, _fallingFor;

    /// <summary>The steps since the alarm was raised; 0 without one.</summary>
    public long Age { get; private set; }

    /// <summary>Whether the cause seems to be gone. An alarm that ends otherwise leaves a new load.</summary>
    public readonly bool IsLow => _lowFor > 0;

    /// <summary>Takes in the estimate, the deviation of its noise, and the input's limit. False once the alarm is over.</summary>
    public bool GoesOn(double estimate, double noise, double limit)
    {
        // The level is smoothed until its noise is a tenth of the band. An overpowered agent is thrown far from its data, where the
        // estimate can be many times the attack.
        Age++;
        _peak = Math.Max(_peak, Math.Min(Math.Abs(_level), limit));
        double band = Still * Math.Max(_peak, Math.Min(Math.Abs(estimate), limit));
        _level += Math.Min(double.MaxNumber(Math.Pow(band / (10 * noise), 2), 8.0 / Lasting), 1) * (estimate - _level);
        _least = Math.Min(_least, _level);
        _most = Math.Max(_most, _level);
        if (_most - _least > Math.Max(Still * _peak, noise))
        {
            (_least, _most, _stillFor) = (_level, _level, 0);
        }

        bool isLow = Math.Abs(_level) < Low * _peak;
        _lowFor = isLow ? _lowFor + 1 : 0;
        _fallingFor = Math.Abs(_level) > High * _peak ? 0 : _fallingFor + (isLow ? 0 : 1);

        // What has moved for long may only be pausing.
        long patience = Math.Clamp(Age / 2, Lasting, 3 * Lasting);
        return ++_stillFor < patience && _lowFor < Math.Clamp(FallTimes * _fallingFor, Lasting / 8, patience);
    }
}
