using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// The midpoint rule misses ∫x over a step by h³ẍ/12, and so the drift by h²A²ẋ/12. That is small, but it is large beside the motion
/// of a weakly excited state. The last fit's A, at each window's state, is good enough to take it out.
/// </summary>
internal sealed class MidpointBias(WindowStore windows, double period, Depot? depot)
{
    /// <summary>The share of a step over which the drift's slope is taken.</summary>
    private const double Nudge = 1e-3;
    private readonly int _states = windows.Features.States;
    private readonly GrowingArray _biases = new(depot, windows.Capacity * windows.Features.States);

    /// <summary>What to add to a row of a window's drift.</summary>
    public double this[int window, int row] => _biases.Values[(window * _states) + row];

    public void Forget() => _biases.Return();

    /// <summary>Returns the work done, in the units of <see cref="Routine"/>.</summary>
    public int Update(PlantModel model, double time, ReadOnlySpan<double> size)
    {
        Span<double> state = stackalloc double[_states], drift = stackalloc double[_states], nudged = stackalloc double[_states];
        _biases.Require(windows.Count * _states);
        for (int k = 0; k < windows.Count; k++)
        {
            ReadOnlySpan<double> means = windows.Means(k), rate = means.Slice(windows.FirstRate, _states);
            Span<double> bias = _biases.Values.AsSpan(k * _states, _states);
            windows.Features.Origin.Span.CopyTo(state);
            Dense.AddScaled(state, 1, means);
            model.Evaluate(time, state, drift);
            rate.CopyTo(bias);
            for (int power = 0; power < 2; power++)
            {
                state.CopyTo(nudged);
                Dense.AddScaled(nudged, Nudge * period, bias);
                model.Evaluate(time, nudged, bias);
                Dense.AddScaled(bias, -1, drift);
                Dense.SetScaled(bias, 1 / Nudge, bias);
            }

            // Where hA exceeds 1 the series does not hold, or the model is wild.
            if (Dense.ScaledNorm(bias, size) < Dense.ScaledNorm(rate, size))
            {
                Dense.SetScaled(bias, 1.0 / 12, bias);
            }
            else
            {
                bias.Clear();
            }
        }

        return windows.Count * (100 + (20 * model.Drift.Count) + (model.HasPrior ? 40 * _states : 0));
    }
}
