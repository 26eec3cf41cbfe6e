using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Estimation;

/// <summary>
/// The first stage of a controller that has a model. From each measurement it makes the data that the model is fitted to, and the
/// estimate that everything else acts on. The two are kept apart, since an estimate made with a model is no evidence for that model.
/// </summary>
internal sealed class Perception
{
    private readonly OwnMotion _own;
    private readonly PlantModel _model;
    private readonly int[] _measured;
    private readonly Angles _angles;
    private readonly Vec _reading;
    private readonly double[] _acting;

    /// <summary>Stands in for the missing sensors in the data. It knows the prior alone, which the data do not change.</summary>
    private readonly KalmanFilter? _reconstruction;

    public Perception(
        AgentSetup setup, OwnMotion own, OperatingRegion region, PlantModel model, Func<PlantModel> newModel, SensorJumps? jumps)
    {
        _own = own;
        _model = model;
        Jumps = jumps;
        int[] measured = setup.MeasuredStates;
        _measured = measured;
        _angles = new(setup.States, setup.Angles);
        _reading = new(setup.States);
        _acting = new double[setup.Inputs];
        Actuator = new(setup.Inputs, setup.Period);
        Actuator.Set(model.Latency);
        Residual = new(own, model);
        Noise = new(setup.States);
        Estimator = new(model, Noise, region, own, measured, setup.Ranges);
        _reconstruction = measured.Length < setup.States ? new(newModel(), Noise, region, own, measured, setup.Ranges) : null;
    }

    /// <summary>Whether some states have no sensor.</summary>
    public bool Reconstructs => _reconstruction is not null;

    /// <summary>Null if the sensors are believed as they are.</summary>
    public SensorJumps? Jumps { get; }

    public ActuatorModel Actuator { get; }

    public Residual Residual { get; }

    public NoiseEstimate Noise { get; }

    public KalmanFilter Estimator { get; }

    /// <summary>See <see cref="KalmanFilter.Fix"/>.</summary>
    public void Fix(KalmanGains gains)
    {
        Estimator.Fix(gains);
        _reconstruction?.Fix(gains);
    }

    /// <summary>Takes in a finite measurement, and the command that was held through the last step.</summary>
    public void Update(long step, Vec state, ReadOnlySpan<double> g, ReadOnlySpan<double> command)
    {
        bool follows = _own.IsFollowedBy(step);
        double midTime = Clock.TimeOf(step, _own.Period) - (_own.Period / 2);
        if (Actuator.Latency != _model.Latency)
        {
            Actuator.Set(_model.Latency);
        }

        Actuator.Next(command, _acting);
        Residual.Prepare();
        _own.TakeInput(g, command, _acting);
        Read(state, follows);
        Estimate(_reconstruction, follows, midTime);
        _own.TakeState(step, _reconstruction is null ? _reading : _reconstruction.State);
        Residual.Update();
        if (_reconstruction is null)
        {
            // What the model explains of a step is no noise, however rough.
            Noise.AddSecondDifference(Residual.Change, _own.Period, Residual.HasChange);
        }

        Estimate(Estimator, follows, midTime);
    }

    private void Read(Vec state, bool follows)
    {
        foreach (int j in _measured)
        {
            double value = Jumps is null ? state[j] : state[j] - Jumps.Offset[j];
            _reading[j] = _own.Step < 0 ? value : _angles.Nearest(j, value, _reading[j]);
        }

        Jumps?.Correct(_reading, follows, Residual);
        if (_reconstruction is not null)
        {
            Noise.AddReading(_reading, follows);
        }
    }

    private void Estimate(KalmanFilter? estimator, bool follows, double midTime)
    {
        if (follows)
        {
            estimator?.Update(midTime, _reading);
        }
        else
        {
            estimator?.Restart(_reading);
        }
    }
}
