using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Estimation;

/// <summary>
/// The estimator of exported C: a <see cref="KalmanFilter"/> with fixed gains, behind gates if the design has any. It serves a frozen
/// controller without detection, so it leaves the residual and the noise at zero.
/// </summary>
internal sealed class FixedGainEstimator : Estimator
{
    private readonly Readings _readings;
    private readonly KalmanFilter _filter;
    private readonly double[] _acting;
    private readonly bool _isAllMeasured;

    public FixedGainEstimator(AgentSetup setup, DefenseOptions defense, Design design)
        : base(setup)
    {
        _readings = design.FixedGates is { } gates ? new GatedReadings(setup, defense, gates, Belief) : new Readings(setup);
        _filter = new(setup, Belief.Measured, Belief.Noise, Belief.Filtered, design.FixedGains);
        _acting = new double[setup.Inputs];
        _isAllMeasured = setup.MeasuredStates.Length == setup.States;
        Belief.Actuator.Set(design.Model.Latencies);
    }

    protected override bool Admit(in Measurement measurement) => measurement.IsFinite(measured: []) && _readings.Take(measurement.State);

    protected override void Estimate(in Measurement measurement, ReadOnlySpan<double> held, Design design)
    {
        OwnMotion own = Belief.Measured;
        bool follows = own.IsFollowedBy(measurement.Step);
        double midTime = own.MidTimeOf(measurement.Step);
        ReadOnlySpan<double> g = measurement.InputMatrix;
        Belief.Actuator.Next(held, _acting);
        if (_readings is GatedReadings gated)
        {
            follows = gated.Screen(measurement.State, _acting, follows, midTime, design.Model);
            g = gated.IsAnyWild ? own.InputMatrix : g;
        }

        own.TakeInput(g, held, _acting);
        Vec estimate = _filter.Update(_readings.Values, follows, midTime, design.Model, design).State;
        own.TakeState(measurement.Step, _isAllMeasured ? _readings.Values : estimate, follows);
    }
}
