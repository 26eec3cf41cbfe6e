using Phalanx.Numerics;

namespace Phalanx.Stages.Monitoring;

/// <summary>
/// Tests for an abrupt change of the unexplained input on one time scale. The band-passed change is compared with its own level
/// from before the change could have begun.
/// </summary>
internal sealed class ChangeTest(int states, int inputs, int steps)
{
    /// <summary>The share of a change in the command that may be a wrong gain.</summary>
    public const double GainError = 0.2;

    /// <summary>The share of a period by which a command may come late without the controller being told.</summary>
    public const double Lateness = 0.5;
    private readonly BandPass _states = new(states, steps), _inputs = new(3 * inputs, steps);
    private readonly Level[] _levels = new Level[inputs];
    private readonly double _fading = 1 - (0.25 / steps);
    private long _samples;
    private int _sinceReading;

    /// <summary>
    /// Takes in a step, and says whether some input has changed by more than its floor plus so many
    /// standard deviations. The slopes are how wrong the model's may be, in input units.
    /// </summary>
    public bool Update(Watched sample, Columns slopes, ReadOnlySpan<double> floor, double deviations)
    {
        _states.Next(sample.State);
        _inputs.Next(sample.Inputs);
        ReadOnlySpan<double> filtered = _inputs.Output;
        _samples++;
        _sinceReading = _sinceReading + 1 == 2 * steps ? 0 : _sinceReading + 1;
        double share = 1.0 / Math.Min(_samples, 64 + (6 * steps));
        bool hasChanged = false;
        for (int l = 0; l < inputs; l++)
        {
            ref Level level = ref _levels[l];
            double change = filtered[l];

            // A command that is a share f of a period late leaves f times its own jump unexplained, in the very same step.
            level.Activity = Math.Max(level.Activity, Lateness * Math.Abs(filtered[inputs + l] - level.Command));
            level.Command = filtered[inputs + l];

            // A bend in the model's own drift, as at the edge of its data, is no sign that the machine did anything.
            level.Activity = Math.Max(level.Activity, Math.Abs(filtered[(2 * inputs) + l]));

            hasChanged |= Math.Abs(change) > (deviations * Math.Sqrt(level.Before)) + (BandPass.StepResponse * floor[l]) + level.Activity;

            // A jump must outgrow what the last motion could have caused.
            double activity = (GainError * Math.Abs(filtered[inputs + l])) + (BandPass.RampResponse * slopes.Dot(l, _states.Rise));
            level.Activity = Math.Max(activity, level.Activity * _fading);
            level.Power += share * ((change * change) - level.Power);
            if (_sinceReading == 0)
            {
                level.Before = level.Pending;
                level.Pending = level.Power;
            }
        }

        return hasChanged && _samples > 50 + (10 * steps);
    }

    /// <summary>The running mean square of the change, two older readings of it, the activity's envelope, and the last command.</summary>
    private record struct Level(double Power, double Pending, double Before, double Activity, double Command);
}
