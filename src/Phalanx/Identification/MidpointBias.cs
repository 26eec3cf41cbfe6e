using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// The midpoint rule misses the mean drift over a step by h²(A²ẋ/12 - f″[ẋ, ẋ]/24). That is small, but it is large beside the motion of a
/// weakly excited state, and would pass for one more term. The last fit, at each window's state, is good enough to take it out.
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

    /// <summary>Works it out for every window. Returns the work done, in the units of <see cref="Routine"/>.</summary>
    public int Update(PlantModel model, double time, ReadOnlySpan<double> size)
    {
        _biases.Require(windows.Count * _states);
        for (int k = 0; k < windows.Count; k++)
        {
            Write(k, model, time, size, _biases.Values.AsSpan(k * _states, _states));
        }

        return windows.Count * (model.IsCurved ? 5 : 3) * (100 + (20 * model.Drift.Count) + (model.HasPrior ? 40 * _states : 0)) / 3;
    }

    /// <summary>Works it out for one window.</summary>
    public void Write(int window, PlantModel model, double time, ReadOnlySpan<double> size, Span<double> bias)
    {
        Span<double> state = stackalloc double[_states], drift = stackalloc double[_states];
        Span<double> nudged = stackalloc double[_states], aside = stackalloc double[_states];
        ReadOnlySpan<double> means = windows.Means(window), rate = means.Slice(windows.FirstRate, _states);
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
        if (!(Dense.ScaledNorm(bias, size) < Dense.ScaledNorm(rate, size)))
        {
            bias.Clear();
            return;
        }

        Dense.SetScaled(bias, 1.0 / 12, bias);
        for (int side = -1; side <= 1 && model.IsCurved; side += 2)
        {
            state.CopyTo(nudged);
            Dense.AddScaled(nudged, side * period / Math.Sqrt(12), rate);
            model.Evaluate(time, nudged, aside);
            Dense.AddScaled(aside, -1, drift);
            Dense.AddScaled(bias, -0.5, aside);
        }
    }
}
