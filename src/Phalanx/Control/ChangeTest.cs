using Phalanx.Numerics;

namespace Phalanx.Control;

/// <summary>
/// Tests for an abrupt, unexplained change of a follower's drift on one time scale. The band-passed change is compared with its
/// own level from before the change could have begun.
/// </summary>
internal sealed class ChangeTest(int states, int inputs, int steps, InputProjection projection)
{
    private readonly BandPass _filter = new((2 * states) + inputs, steps);
    private readonly double[] _explainedRate = new double[states];
    private readonly double[] _explained = new double[inputs];
    private readonly double[] _measured = new double[inputs];
    private readonly Level[] _levels = new Level[inputs];
    private long _samples;

    /// <summary>
    /// Takes in [state, drift, command], and says whether some input has changed by more than its floor plus so many standard
    /// deviations. The model's slope A is applied after the filter, so that a new fit does not itself look like a change.
    /// </summary>
    public bool Update(ReadOnlySpan<double> sample, ReadOnlySpan<double> slope, ReadOnlySpan<double> floor, double deviations)
    {
        ReadOnlySpan<double> filtered = _filter.Next(sample);
        _explainedRate.AsSpan().Clear();
        Dense.AddProduct(_explainedRate, 1, slope, filtered[..states]);
        projection.Apply(_explainedRate, _explained);
        projection.Apply(filtered.Slice(states, states), _measured);
        _samples++;
        bool hasChanged = false;
        for (int l = 0; l < inputs; l++)
        {
            ref Level level = ref _levels[l];
            double change = _measured[l] - _explained[l];

            // While the machine manoeuvres, the model's error looks like a change, so the threshold rises with the activity.
            hasChanged |= Math.Abs(change) > (deviations * Math.Sqrt(level.Settled)) + (BandPass.StepResponse * floor[l]) + level.Activity;
            double activity = Math.Abs(_explained[l]) + (Math.Min(0.06 * steps, 0.5) * Math.Abs(filtered[(2 * states) + l]));
            level.Activity = Math.Max(activity, level.Activity * (1 - (0.25 / steps)));
            level.Power += ((change * change) - level.Power) / Math.Min(_samples, 64 + (6 * steps));
            if (_samples % (2 * steps) == 0)
            {
                (level.Settled, level.Pending) = (level.Pending, level.Power);
            }
        }

        return hasChanged && _samples > 50 + (10 * steps);
    }

    /// <summary>The running mean square of the change, two older readings of it, and the envelope of the activity.</summary>
    private record struct Level(double Power, double Pending, double Settled, double Activity);
}
