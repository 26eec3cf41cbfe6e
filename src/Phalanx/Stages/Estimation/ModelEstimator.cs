using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Estimation;

/// <summary>
/// The estimator of a controller that has a model. It takes false jumps out of the readings, plays the command through the actuator's
/// delay and lag, and runs the <see cref="KalmanFilter"/>.
/// </summary>
internal sealed class ModelEstimator : Estimator
{
    private const string JumpNote =
        "A sensor jumped as no motion could, and that was taken out. If the jump was true, set defense.detect = false.";

    private readonly int[] _measured;
    private readonly Angles _angles;
    private readonly Vec _reading;
    private readonly double[] _acting;
    private readonly SensorJumps? _jumps;
    private readonly ResidualGenerator _residual;
    private readonly KalmanFilter _filter;

    /// <summary>Stands in for missing sensors in the data. It knows the prior alone, which the data do not change.</summary>
    private readonly (KalmanFilter Filter, PlantModel Prior)? _reconstruction;

    public ModelEstimator(AgentSetup setup, Design design, bool gatesJumps)
        : base(setup)
    {
        _measured = setup.MeasuredStates;
        _angles = new(setup.States, setup.Angles);
        _reading = new(setup.States);
        _acting = new double[setup.Inputs];
        Belief.Actuator.Set(design.Model.Latency);
        _jumps = gatesJumps ? new(setup, Belief.Measured, Belief.Residual) : null;
        _residual = new(Belief.Measured, Belief.Residual);
        KalmanFilter NewFilter(FilteredState result) => new(setup, Belief.Measured, Belief.Noise, result, design.FixedGains);
        _filter = NewFilter(Belief.Filtered);
        _reconstruction = _measured.Length < setup.States ? (NewFilter(new(setup.States, setup.Inputs)), design.NewModel()) : null;
    }

    public override ControllerReport Complete(ControllerReport report) =>
        base.Complete((report with { AlarmTime = new[] { report.AlarmTime, _jumps?.Time }.Min() })
            .Noting(_jumps?.Time is not null, JumpNote));

    protected override void Estimate(in Measurement measurement, ReadOnlySpan<double> held, Design design)
    {
        OwnMotion own = Belief.Measured;
        long step = measurement.Step;
        bool follows = own.IsFollowedBy(step);
        double midTime = Clock.TimeOf(step, own.Period) - (own.Period / 2);
        Belief.Actuator.Set(design.Model.Latency);
        Belief.Actuator.Next(held, _acting);
        _residual.Prepare(design.Model);
        own.TakeInput(measurement.InputMatrix, held, _acting);
        Read(measurement.State, follows, design);
        if (_reconstruction is var (reconstruction, prior))
        {
            Belief.Noise.AddReading(_reading, follows);
            own.TakeState(step, reconstruction.Update(_reading, follows, midTime, prior, design.Region).State);
            _residual.Update(design.Model);
        }
        else
        {
            // What the model explains of a step is no noise, however rough.
            own.TakeState(step, _reading);
            _residual.Update(design.Model);
            Belief.Noise.AddSecondDifference(Belief.Residual.Change, own.Period, _residual.HasChange);
        }

        _filter.Update(_reading, follows, midTime, design.Model, design.Region);
    }

    private void Read(ReadOnlySpan<double> state, bool follows, Design design)
    {
        foreach (int j in _measured)
        {
            double value = _jumps is null ? state[j] : state[j] - _jumps.Offset[j];
            _reading[j] = Belief.Measured.Step < 0 ? value : _angles.Nearest(j, value, _reading[j]);
        }

        if (_jumps is not null)
        {
            _jumps.Correct(_reading, follows, design);
            Belief.HasJumped = _jumps.HasIntervened;
            Belief.HasSensorFault = _jumps.IsOn;
        }
    }
}
