using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Monitoring;

/// <summary>
/// Watches the inputs that would explain a follower's own motion beyond its model and its command. A step in one raises its alarm, and
/// the change since then estimates the attack. No message enters, so false or lost ones raise no alarm here. A signal that fades in
/// slowly cannot be told from unknown drift.
/// </summary>
internal sealed class ActuatorMonitor(AgentSetup setup) : FaultMonitor(setup.Inputs)
{
    /// <summary>Steps below this share of the largest command so far are ignored.</summary>
    private const double Resolution = 5e-4;

    /// <summary>On the first way to the slot, over new ground, a step's estimate may have this many times its recent variance.</summary>
    private const double CautionOnApproach = 9;

    /// <summary>
    /// Noise does not average out where readings are rounded, or within the test's memory of a gap. A step must then exceed so many
    /// standard deviations of a single one.
    /// </summary>
    private const double Irregular = 4;

    /// <summary>How many times its own size and deviation a slope may be wrong by, as past a kink in the drift.</summary>
    private const double SlopeError = 12;

    /// <summary>The share of the operating region within which the agent has arrived.</summary>
    private const double Arrived = 0.2;

    /// <summary>The share per step by which the estimate follows the unexplained input.</summary>
    private const double EstimateRate = 0.2;
    private readonly StepTest _test = new(setup.States, setup.Inputs);
    private readonly AlarmLog _log = new(AlarmKind.Actuator, setup.Inputs);
    private readonly Channel[] _channels = new Channel[setup.Inputs];
    private readonly double[] _estimate = new double[setup.Inputs];
    private readonly Columns _slopes = new(setup.States, setup.Inputs);
    private readonly Vec _nearest = new(setup.States), _beyond = new(setup.States), _atNearest = new(setup.States);
    private readonly InputProjection _projection = new(setup.States, setup.Inputs);
    private readonly Vec _g = new(setup.States * setup.Inputs);
    private readonly InputRange[] _ranges = setup.Ranges;
    private readonly OverpowerWatch _overpower = new(setup.Ranges);
    private double _largestCommand, _turning;
    private int _slopesVersion;

    /// <summary>In the readings of the driven states: the present gap, the longest of the last close ones, and the steps since.</summary>
    private int _gap, _lastGap, _sinceGap;
    private bool _hasArrived;

    public override IReadOnlyList<Alarm> Alarms => _log.All;

    /// <summary>While the model is being probed for, it only learns what is usual.</summary>
    public override Health Test(Belief belief, Design design)
    {
        FollowGaps(belief.Measured);
        if (belief.Measured.HasRate)
        {
            PlantModel.ApplyGain(belief.Measured.InputMatrix, design.InputGain, 1, _g);
            _projection.Update(_g, design.RateScale);
            bool isArmed = design.Phase != Phase.Probing;
            int age = FindSteps(belief, design);
            long alarmedFor = Health.IsAlarmed || (isArmed && age > 0) ? Track(age, belief.Measured, design.Model) : 0;

            // On the first way to the slot, an alarm may just be new ground. If the agent does not get there, its model goes on learning.
            _hasArrived = _hasArrived || (isArmed && design.Region.Radius(design.LastError) < Arrived);
            Health = new(alarmedFor > 0, MayTeach: alarmedFor == 0 || (!_hasArrived && alarmedFor > Episode.Lasting), _estimate);
        }

        _overpower.Update(belief, Health.IsAlarmed, _projection, design);
        return Health;
    }

    public override ControllerReport Complete(ControllerReport report) => _overpower.Complete(report);

    /// <summary>Puts each input to the test. Returns the age of the oldest step found; 0 if there is none.</summary>
    private int FindSteps(Belief belief, Design design)
    {
        OwnMotion own = belief.Measured;
        Vec irregular = _sinceGap < StepTest.Length ? belief.Noise.Variance : belief.Noise.Rounding;
        if (_slopesVersion != design.Local.Version + design.Model.Version)
        {
            ReadSlopes(design);
        }

        // Where g turns by a share in half a step, the midpoint rule misses a part of that share's square, of every command.
        double turn = 0, size = 0;
        for (int at = 0; at < _g.Length; at++)
        {
            (int row, int l) = Math.DivRem(at, _ranges.Length);
            double scale = _ranges[l].Limit / design.RateScale[row];
            turn += Math.Pow(scale * (own.InputMatrix[at] - own.MidG[row, l]), 2);
            size += Math.Pow(scale * own.MidG[row, l], 2);
        }

        _turning = double.MaxNumber((1 - (1.0 / StepTest.Length)) * _turning, double.MinNumber(turn / size, 1));
        int oldest = 0;
        _test.Next(own.MidState);
        for (int l = 0; l < _channels.Length; l++)
        {
            // Sums of changes, so that a new fit is no step.
            ref Channel it = ref _channels[l];
            double change = _projection.Input(l, belief.Residual.Change), driftChange = _projection.Input(l, belief.Residual.DriftChange);
            double limit = _ranges[l].Limit, perTime = 1 / own.Period;
            _largestCommand = Math.Max(_largestCommand, Math.Abs(own.Input[l]) / limit);
            it.Sample = new(
                Unexplained: it.Sample.Unexplained + (double.IsFinite(change) ? change : 0),
                Command: own.Input[l],
                Modelled: it.Sample.Modelled + (double.IsFinite(driftChange) ? driftChange : 0),
                Noise: _projection.Variance(l, belief.Noise.Variance) * perTime * perTime,
                Floor: ((Resolution + _turning) * _largestCommand * limit)
                    + (Irregular * Math.Sqrt(_projection.Variance(l, irregular)) * perTime),
                Gap: _sinceGap <= _lastGap ? _lastGap : 0);
            int age = _test.Find(l, it.Sample, _slopes.Column(l), _hasArrived ? 1 : CautionOnApproach);
            it.HasStepped = age > 0;
            oldest = Math.Max(oldest, age);
        }

        return oldest;
    }

    private bool IsDriven(int j, OwnMotion own) => Dense.MaxAbs(own.InputMatrix.Span.Slice(j * _ranges.Length, _ranges.Length)) > 0;

    private void FollowGaps(OwnMotion own)
    {
        bool areRead = own.HasRate;
        for (int j = 0; j < own.States; j++)
        {
            areRead &= own.IsRead[j] || !IsDriven(j, own);
        }

        _gap = areRead ? 0 : Math.Min(_gap + 1, StepTest.Length);
        _lastGap = areRead ? _lastGap : _sinceGap > _lastGap ? _gap : Math.Max(_gap, _lastGap);
        _sinceGap = areRead ? Math.Min(_sinceGap + 1, StepTest.Length) : 0;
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
            _nearest[j] = IsDriven(j, own) ? own.MidState[j] : Math.Min(Math.Max(own.MidState[j], data.Low[j]), data.High[j]);
        }

        data.Evaluate(own.MidState, _beyond);
        data.Evaluate(_nearest, _atNearest);
        _beyond.AddScaled(-1, _atNearest);
    }

    /// <summary>Estimates the attack on every input, and raises and ends each one's alarm. Returns the oldest one's age.</summary>
    private long Track(int age, OwnMotion own, PlantModel model)
    {
        long oldest = 0;
        Extrapolate(own, model);
        for (int l = 0; l < _channels.Length; l++)
        {
            ref Channel it = ref _channels[l];
            double extrapolation = _projection.Input(l, _beyond);
            it.Load = Health.IsAlarmed ? it.Load : _test.LevelBefore(l, age) + extrapolation;
            _estimate[l] += EstimateRate * (it.Sample.Unexplained + extrapolation - it.Load - _estimate[l]);
            if (it.HasStepped && it.Episode.Age == 0)
            {
                _log.Set(l, isOn: true, own.Time);
                _test.Forget(l);
            }
            else if (it.Episode.Age == 0)
            {
                continue;
            }

            if (!it.Episode.GoesOn(_estimate[l], EstimateRate * Math.Sqrt(it.Sample.Noise), _ranges[l].Limit))
            {
                _log.Set(l, isOn: false, own.Time);
                double load = it.Episode.IsLow ? 0 : _estimate[l];
                (it.Episode, it.Load, _estimate[l]) = (default, it.Load + load, _estimate[l] - load);
                _test.Forget(l);
            }

            oldest = Math.Max(oldest, it.Episode.Age);
        }

        if (oldest == 0)
        {
            Array.Clear(_estimate);
        }

        return oldest;
    }

    private struct Channel
    {
        public StepTest.Sample Sample;
        public Episode Episode;

        /// <summary>The unexplained input from which the attack is measured.</summary>
        public double Load;
        public bool HasStepped;
    }
}
