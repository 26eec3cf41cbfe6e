using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>
/// The sampled loop about an operating point, with its latency: on the fitted model, and on those that the log cannot rule out.
/// </summary>
internal sealed class RobustLoop
{
    private const double StandardErrors = 2;

    /// <summary>
    /// The upper gain margins: the usual 6 dB with a latency, or the loop rings; and the least that is accepted.
    /// </summary>
    private const double AmpleMargin = 2, LeastMargin = 1.2;

    /// <summary>A latency is seldom steady, so the loop must be stable with one that is longer by this factor.</summary>
    private const double LatencyMargin = 1.25;
    private readonly Latency _latency;
    private readonly DelayedLoop[] _fitted;
    private readonly DelayedLoop[] _later;
    private readonly DelayedLoop[] _plausible;

    /// <param name="fit">The model.</param>
    /// <param name="point">Where it is linearised.</param>
    /// <param name="periods">The control period, and any other at which the loop is in effect sampled.</param>
    public RobustLoop(ValidatedFit fit, OperatingPoint point, double[] periods)
    {
        IEnumerable<DelayedLoop> Loops(LiftedModel model) =>
            periods.Select(period => new DelayedLoop(model.States, model.Jacobian(point.Slopes), model.B, model.Latency, period));
        _latency = fit.Model.Latency;
        _fitted = [.. Loops(fit.Model)];
        _later = [.. Loops(fit.Model with { Latency = new(LatencyMargin * _latency.Delay, LatencyMargin * _latency.Lag) })];
        _plausible = [.. fit.Estimate.Plausible(StandardErrors).SelectMany(Loops)];
    }

    /// <summary>Whether a gain has its margins on the fitted model, and is stable on all the others.</summary>
    public bool IsRobust(double[] gain) => IsRobust(gain, _latency.Total > 0 ? AmpleMargin : LeastMargin);

    /// <summary>The share of the models that the log cannot rule out, on which a gain is unstable.</summary>
    public double ShareUnstable(double[] gain) => _plausible.Average(loop => loop.IsStable(gain) ? 0.0 : 1.0);

    public bool HasLeastMargins(double[] gain) => HasMargins(gain, LeastMargin);

    public (double Low, double High) GainMargin(double[] gain)
    {
        (double Low, double High)[] margins = [.. _fitted.Select(loop => loop.GainMargin(gain))];
        return (margins.Max(margin => margin.Low), margins.Min(margin => margin.High));
    }

    /// <summary>The highest of a regulator's gains that is robust, with an ample margin if any has one; or null.</summary>
    public double[]? HighestRobustGain(DelayedRegulator regulator)
    {
        double[][] plain = [.. regulator.SofterGains()];
        double[][] all = [.. plain, .. plain.Select(gain => regulator.Anticipating(gain, _latency.Total))];
        return all.FirstOrDefault(IsRobust) ?? all.FirstOrDefault(gain => IsRobust(gain, LeastMargin));
    }

    private bool IsRobust(double[] gain, double margin) => HasMargins(gain, margin) && _plausible.All(loop => loop.IsStable(gain));

    private bool HasMargins(double[] gain, double margin) =>
        _fitted.All(loop => loop.IsStable(gain, margin) && loop.IsStable(gain)) && _later.All(loop => loop.IsStable(gain));
}
