using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// A linear model of a follower's recent drift. Unlike the design model, it also learns from steady motion and never stops, so
/// it stays true where the formation is now.
/// </summary>
internal sealed class TrackingModel
{
    private const int LongestInterval = 250;

    /// <summary>This model is used far from its data, so it keeps only slopes that stand well out of its errors.</summary>
    private const double Caution = 30;
    private readonly LocalView _view;
    private readonly OperatingRegion _region;
    private readonly DriftStatistics _statistics;
    private readonly DriftFit _fit;
    private long _nextFit = Probe.UsualSteps;

    public TrackingModel(LocalView view, OperatingRegion region, double period)
    {
        (_view, _region) = (view, region);
        _statistics = new(view.State.Length, isLifted: false);
        _fit = new(view.State.Length, _statistics, period, Caution);
        Drift = new(view.State.Length);
    }

    public DriftModel Drift { get; }

    /// <summary>
    /// The drift at a state. A state that the inputs do not move directly, such as a position, travels far with the formation and
    /// its slope is local, so that slope is not followed beyond the data.
    /// </summary>
    public void Predict(ReadOnlySpan<double> state, Span<double> drift)
    {
        int inputs = _view.LastCommand.Length;
        Span<double> nearest = stackalloc double[state.Length];
        for (int j = 0; j < nearest.Length; j++)
        {
            bool isActuated = Dense.MaxAbs(_view.G.AsSpan(j * inputs, inputs)) > 0;
            nearest[j] = isActuated ? state[j] : Math.Clamp(state[j], Drift.Low[j], Drift.High[j]);
        }

        Drift.Evaluate(nearest, drift);
    }

    /// <summary>Takes in the last step, and now and then fits again.</summary>
    public void Record()
    {
        // All data weigh alike: slopes taken from a wide range stay true the longest once an alarm has frozen them.
        _statistics.Add(_view, radius: 1);
        if (_statistics.Steps < _nextFit)
        {
            return;
        }

        _nextFit += Math.Min(_nextFit / 2, LongestInterval);
        _statistics.Cut(memory: 0.9);
        _fit.Begin(_region.Extent, _view.Coupling, _view.State);
        for (int row = 0; row < _view.State.Length; row++)
        {
            _fit.FitRow(row);
        }

        if (double.IsFinite(_fit.Error))
        {
            Drift.CopyFrom(_fit.Model);
        }
    }
}
