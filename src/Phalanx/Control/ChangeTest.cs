using Phalanx.Numerics;

namespace Phalanx.Control;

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
    private readonly BandPass _filter = new((2 * inputs) + states, steps);
    private readonly Level[] _levels = new Level[inputs];
    private long _samples;

    /// <summary>
    /// Takes in [unexplained input, command, state], and says whether some input has changed by more than its floor plus so many
    /// standard deviations. The slopes are how wrong the model's may be, in input units.
    /// </summary>
    public bool Update(ReadOnlySpan<double> sample, ReadOnlySpan<double> slopes, ReadOnlySpan<double> floor, double deviations)
    {
        ReadOnlySpan<double> filtered = _filter.Next(sample);
        _samples++;
        bool hasChanged = false;
        for (int l = 0; l < inputs; l++)
        {
            ref Level level = ref _levels[l];
            double change = filtered[l];

            // A command that is a share f of a period late leaves f times its own jump unexplained, in the very same step.
            level.Activity = Math.Max(level.Activity, Lateness * Math.Abs(filtered[inputs + l] - level.Command));
            level.Command = filtered[inputs + l];

            hasChanged |= Math.Abs(change) > (deviations * Math.Sqrt(level.Before)) + (BandPass.StepResponse * floor[l]) + level.Activity;

            // A jump must outgrow what the last motion could have caused.
            double activity = GainError * Math.Abs(filtered[inputs + l]);
            for (int j = 0; j < states; j++)
            {
                activity += BandPass.RampResponse * slopes[(l * states) + j] * Math.Abs(_filter.Rise((2 * inputs) + j));
            }

            level.Activity = Math.Max(activity, level.Activity * (1 - (0.25 / steps)));
            level.Power += ((change * change) - level.Power) / Math.Min(_samples, 64 + (6 * steps));
            if (_samples % (2 * steps) == 0)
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
