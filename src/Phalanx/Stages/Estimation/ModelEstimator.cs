using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Estimation;

/// <summary>
/// The estimator of a controller that has a model. It plays the command through the actuator's delay and lag, and runs the
/// <see cref="KalmanFilter"/> on the readings that are new and pass their gates.
/// </summary>
internal sealed class ModelEstimator : Estimator
{
    private const string JumpNote =
        "A sensor jumped as no motion could, and was left out. If the jump was true, set defense.detect = false.";

    private const string StuckNote = "A sensor with noise repeated one reading for long, and was left out as frozen.";

    private readonly AlarmLog? _alarms;
    private readonly Readings _readings;
    private readonly Vec _state;
    private readonly double[] _acting;
    private readonly InnovationGate? _gate;
    private readonly ResidualGenerator _residual;
    private readonly KalmanFilter _filter;

    /// <summary>Stands in for missing sensors in the data. It knows the prior alone, which the data do not change.</summary>
    private readonly (KalmanFilter Filter, PlantModel Prior)? _reconstruction;
    private bool _hasJumped, _hasStuck;

    public ModelEstimator(AgentSetup setup, ControllerOptions options, Design design)
        : base(setup)
    {
        // The baselines stay plain.
        bool bearsFaults = options.Kind == ControllerKind.Irl || options.Detects;
        _readings = bearsFaults ? new FallibleReadings(setup, options.Defense, Belief.Noise) : new Readings(setup);
        _gate = bearsFaults ? new(setup, Belief.Measured, Belief.Noise, mayLast: options.Detects) : null;
        _alarms = options.Detects ? new(AlarmKind.Sensor, setup.States) : null;
        _state = new(setup.States);
        _acting = new double[setup.Inputs];
        _residual = new(Belief.Measured, Belief.Residual);
        _filter = new(setup, Belief.Measured, Belief.Noise, Belief.Filtered) { Gate = _gate };
        _reconstruction = setup.MeasuredStates.Length < setup.States
            ? (new(setup, Belief.Measured, Belief.Noise, new(setup.States, setup.Inputs)), design.NewModel())
            : null;
    }

    public override IReadOnlyList<Alarm> Alarms => _alarms?.All ?? [];

    public override ControllerReport Complete(ControllerReport report) =>
        base.Complete(report.Noting(_hasJumped, JumpNote).Noting(_hasStuck, StuckNote));

    protected override bool Admit(in Measurement measurement) => measurement.IsFinite(measured: []) && _readings.Take(measurement.State);

    protected override void Estimate(in Measurement measurement, ReadOnlySpan<double> held, Design design)
    {
        OwnMotion own = Belief.Measured;
        long step = measurement.Step;
        bool follows = _readings.GiveRates(design) && own.IsFollowedBy(step);
        double midTime = own.MidTimeOf(step);
        Belief.Actuator.Set(design.Model.Latencies);
        Belief.Actuator.Next(held, _acting);
        _residual.Prepare(design.Model);
        own.TakeInput(measurement.InputMatrix, held, _acting);
        _readings.IsNew.CopyTo(own.IsRead.AsSpan());
        int wasClosedFor = _gate?.ClosedFor ?? 0;
        Vec estimate = _filter.Update(_readings.Values, follows, midTime, design.Model, design).State;
        for (int j = 0; j < _state.Length; j++)
        {
            _state[j] = own.IsRead[j] ? _readings.Values[j] : estimate[j];
        }

        if (_reconstruction is var (reconstruction, prior))
        {
            own.TakeState(step, reconstruction.Update(_state, follows, midTime, prior, design).State, follows);
            _residual.Update(design.Model);
            Belief.Noise.AddReading(_state, follows, own.IsRead);
        }
        else
        {
            // What the model explains of a step is no noise, however rough.
            own.TakeState(step, _state, follows);
            _residual.Update(design.Model);
            Belief.Noise.AddSecondDifference(Belief.Residual.Change, own.Period, _residual.HasChange, own.IsRead);
        }

        Belief.Stride = _readings.Stride;
        _gate?.Account(Belief.Residual);
        Belief.IsDoubted = Math.Max(wasClosedFor, _gate?.ClosedFor ?? 0) > 1;
        if (_alarms is not null && (Belief.HasSensorFault || !own.AreAllRead))
        {
            RaiseAlarms(_alarms, own.Time);
        }
    }

    private void RaiseAlarms(AlarmLog alarms, double time)
    {
        Belief.HasSensorFault = false;
        for (int j = 0; j < _state.Length; j++)
        {
            (double? falseSince, bool isStuck) = (_gate!.FalseSince(j), _readings.IsStuck(j));
            alarms.Set(j, isOn: falseSince is not null || isStuck, falseSince ?? time);
            Belief.HasSensorFault |= falseSince is not null || isStuck;
            _hasJumped |= falseSince is not null;
            _hasStuck |= isStuck;
        }
    }
}
