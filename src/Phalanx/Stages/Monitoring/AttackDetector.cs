using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Monitoring;

/// <summary>
/// Watches the input that would explain a follower's own motion beyond its model and its command. An abrupt change in it raises
/// the alarm, and that change then estimates the attack. No message enters, so false or lost ones raise no alarm here. A signal
/// that fades in slowly cannot be told from unknown drift.
/// </summary>
internal sealed class AttackDetector(AgentSetup setup) : FaultMonitor(setup.Inputs)
{
    /// <summary>Changes below this share of the largest command so far are ignored.</summary>
    private const double Resolution = 5e-4;

    /// <summary>
    /// A change must be this many of its own recent standard deviations; more on the first way to the slot, over new ground.
    /// </summary>
    private const double Deviations = 8, DeviationsOnApproach = 24;

    /// <summary>
    /// Noise does not average out where readings are rounded, or within the tests' memory of a gap. A change must then exceed so many
    /// standard deviations of a single one.
    /// </summary>
    private const double Irregular = 4;
    private const int GapMemory = 64;

    /// <summary>How many times its own size and deviation a slope may be wrong by, as past a kink in the drift.</summary>
    private const double SlopeError = 4;

    /// <summary>The share of the operating region within which the agent has arrived.</summary>
    private const double Arrived = 0.2;

    /// <summary>The shares per step by which the estimate, and the level that it is measured from, follow the unexplained input.</summary>
    private const double EstimateRate = 0.2, BaselineRate = 0.01;
    private const int QuietSteps = 200;
    private static readonly int[] TimeScales = [2, 8];
    private readonly ChangeTest[] _tests = [.. TimeScales.Select(steps => new ChangeTest(setup.States, setup.Inputs, steps))];
    private readonly Watched _sample = new(setup.States, setup.Inputs);
    private readonly Columns _slopes = new(setup.States, setup.Inputs);
    private readonly Vec _nearest = new(setup.States), _beyond = new(setup.States), _atNearest = new(setup.States);
    private readonly double[] _floor = new double[setup.Inputs];
    private readonly double[] _baseline = new double[setup.Inputs];
    private readonly double[] _extrapolationBefore = new double[setup.Inputs];
    private readonly double[] _estimate = new double[setup.Inputs];
    private readonly InputProjection _projection = new(setup.States, setup.Inputs);
    private readonly Vec _g = new(setup.States * setup.Inputs);
    private readonly InputRange[] _ranges = setup.Ranges;
    private readonly OverpowerWatch _overpower = new(setup.Ranges);
    private readonly StepTest _stepTest = new(setup.States, setup.Inputs, setup.Period);
    private double _largestCommand;
    private double _largestEstimate;
    private int _slopesVersion;
    private int _sinceGap;
    private int _quietFor;
    private int _lowFor;
    private long _alarmedFor;
    private long _sinceLateChange;
    private bool _hasArrived;
    private double? _alarmTime;

    /// <summary>While the model is being probed for, it only learns what is usual.</summary>
    public override Health Test(Belief belief, Design design)
    {
        _sinceGap = belief.Measured is { HasRate: true, AreAllRead: true } ? Math.Min(_sinceGap + 1, GapMemory) : 0;
        if (belief.Measured.HasRate)
        {
            PlantModel.ApplyGain(belief.Measured.InputMatrix, design.InputGain, 1, _g);
            _projection.Update(_g, design.RateScale);
            bool isArmed = design.Phase != Phase.Probing, hasChanged = HasChanged(belief, design);
            bool isOn = (Health.IsAlarmed || (hasChanged && isArmed)) && Track(hasChanged, belief.Measured, design.Model);
            if (!isOn)
            {
                Dense.Blend(_baseline, _baseline, _sample.Unexplained, BaselineRate);
            }

            // On the first way to the slot, an alarm may just be new ground. If the agent does not get there, its model goes on learning.
            _hasArrived = _hasArrived || (isArmed && design.Region.Radius(design.LastError) < Arrived);
            Health = new(isOn, MayTeach: !isOn || (!_hasArrived && _alarmedFor > QuietSteps), _estimate);
            _alarmTime ??= isOn ? belief.Measured.Time : null;
        }

        _overpower.Update(belief, Health.IsAlarmed, _projection, design);
        return Health;
    }

    public override ControllerReport Complete(ControllerReport report) =>
        _overpower.Complete(report with { AlarmTime = new[] { report.AlarmTime, _alarmTime }.Min() });

    private bool HasChanged(Belief belief, Design design)
    {
        OwnMotion own = belief.Measured;
        Span<double> unexplained = _sample.Unexplained, command = _sample.Command, modelled = _sample.Modelled;
        Vec irregular = _sinceGap < GapMemory ? belief.Noise.Variance : belief.Noise.Rounding;
        _sample.State.Set(own.MidState);
        for (int l = 0; l < command.Length; l++)
        {
            double change = _projection.Input(l, belief.Residual.Change), limit = _ranges[l].Limit;
            unexplained[l] += double.IsFinite(change) ? change : 0;
            double driftChange = _projection.Input(l, belief.Residual.DriftChange);
            modelled[l] += double.IsFinite(driftChange) ? driftChange : 0;
            command[l] = own.Input[l];
            _largestCommand = Math.Max(_largestCommand, Math.Abs(command[l]) / limit);
            _floor[l] = (Resolution * _largestCommand * limit) + (Irregular * Math.Sqrt(_projection.Variance(l, irregular)) / own.Period);
        }

        if (_slopesVersion != design.Local.Version + design.Model.Version)
        {
            ReadSlopes(design);
        }

        bool hasChanged = _stepTest.Update(_sample, _slopes, _projection, belief.Noise.Variance, _floor) && _hasArrived;
        foreach (ChangeTest test in _tests)
        {
            hasChanged |= test.Update(_sample, _slopes, _floor, _hasArrived ? Deviations : DeviationsOnApproach);
        }

        return hasChanged;
    }

    private void ReadSlopes(Design design)
    {
        int n = _nearest.Length;
        Vec column = _nearest, variance = _atNearest;
        _slopesVersion = design.Local.Version + design.Model.Version;
        for (int j = 0; j < n; j++)
        {
            for (int i = 0; i < n; i++)
            {
                column[i] = design.Local.IsLeftOut[i] ? 0 : design.Local.Jacobian[(i * n) + j];
                variance[i] = design.Local.IsLeftOut[i] ? 0 : design.Model.SlopeVariance(i, j);
            }

            for (int l = 0; l < _ranges.Length; l++)
            {
                _slopes[j, l] = SlopeError * (Math.Abs(_projection.Input(l, column)) + Math.Sqrt(_projection.Variance(l, variance)));
            }
        }
    }

    /// <summary>
    /// Finds what the model adds by following its slopes beyond the data in the states that no input moves directly. Such a state, a
    /// position say, travels far with the formation while its slope is local, so that part is no measure of an attack.
    /// </summary>
    private void Extrapolate(OwnMotion own, PlantModel model)
    {
        SparseMap data = model.Saved ?? model.Drift;
        for (int j = 0; j < _nearest.Length; j++)
        {
            bool isActuated = Dense.MaxAbs(own.InputMatrix.Span.Slice(j * _ranges.Length, _ranges.Length)) > 0;
            _nearest[j] = isActuated ? own.MidState[j] : Math.Min(Math.Max(own.MidState[j], data.Low[j]), data.High[j]);
        }

        data.Evaluate(own.MidState, _beyond);
        data.Evaluate(_nearest, _atNearest);
        _beyond.AddScaled(-1, _atNearest);
    }

    /// <summary>Follows the attack. False once the estimate has long been small, or soon after a second change has made it low.</summary>
    private bool Track(bool hasChanged, OwnMotion own, PlantModel model)
    {
        Extrapolate(own, model);
        double size = 0;
        for (int l = 0; l < _estimate.Length; l++)
        {
            double extrapolation = _projection.Input(l, _beyond);
            _extrapolationBefore[l] = _alarmedFor == 0 ? extrapolation : _extrapolationBefore[l];
            _estimate[l] += EstimateRate * (_sample.Unexplained[l] - _baseline[l] + extrapolation - _extrapolationBefore[l] - _estimate[l]);
            size = Math.Max(size, Math.Abs(_estimate[l]) / _ranges[l].Limit);
        }

        // An overpowered agent is thrown far from its data, where the estimate can be many times the attack.
        _largestEstimate = Math.Max(_largestEstimate, Math.Min(size, 1));
        _sinceLateChange = hasChanged && _alarmedFor > QuietSteps / 2 ? 0 : _sinceLateChange + 1;
        _alarmedFor++;
        _quietFor = hasChanged || size > 0.25 * _largestEstimate ? 0 : _quietFor + 1;
        _lowFor = size > 0.5 * _largestEstimate ? 0 : _lowFor + 1;
        if (_quietFor > QuietSteps || (_sinceLateChange == QuietSteps / 4 && _alarmedFor > QuietSteps / 2 && _lowFor >= QuietSteps / 4))
        {
            _largestEstimate = _alarmedFor = _sinceLateChange = _quietFor = 0;
            Array.Clear(_estimate);
            return false;
        }

        return true;
    }
}
