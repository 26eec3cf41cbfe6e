using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Control;

/// <summary>
/// Watches the input that would explain a follower's own motion beyond its model and its command. An abrupt change in it raises
/// the alarm, and that change then estimates the attack. No message enters, so false or lost ones raise no alarm here. A signal
/// that fades in slowly cannot be told from unknown drift.
/// </summary>
internal sealed class AttackDetector(LocalGame game, Knowledge known)
{
    /// <summary>Changes below this share of the largest command so far are ignored.</summary>
    private const double Resolution = 5e-4;

    /// <summary>A change must be this many of its own recent standard deviations; more on the first way to the slot, over new ground.</summary>
    private const double Deviations = 8, DeviationsOnApproach = 24;

    /// <summary>How many times its own size and deviation a slope may be wrong by, as past a kink in the drift.</summary>
    private const double SlopeError = 4;

    /// <summary>The share of the operating region within which the agent has arrived.</summary>
    private const double Arrived = 0.2;

    /// <summary>The shares per step by which the estimate, and the level that it is measured from, follow the unexplained input.</summary>
    private const double EstimateRate = 0.2, BaselineRate = 0.01;
    private const int QuietSteps = 200;
    private static readonly int[] TimeScales = [2, 8];
    private readonly ChangeTest[] _tests = [.. TimeScales.Select(steps => new ChangeTest(game.States, game.Inputs, steps))];
    private readonly double[] _change = new double[game.Inputs];
    private readonly double[] _sample = new double[(2 * game.Inputs) + game.States];
    private readonly double[] _slopes = new double[game.Inputs * game.States];
    private readonly StepTest _stepTest = new(game.States, game.Inputs);
    private readonly double[] _floor = new double[game.Inputs];
    private readonly double[] _baseline = new double[game.Inputs];
    private readonly double[] _extrapolationBefore = new double[game.Inputs];
    private double _largestCommand;
    private double _largestEstimate;
    private int _slopesVersion;
    private int _quietFor;
    private int _lowFor;
    private long _alarmedFor;
    private long _sinceLateChange;
    private bool _hasArrived;

    public AlarmState State { get; private set; } = AlarmState.Quiet;

    /// <summary>When the first alarm was raised.</summary>
    public double? AlarmTime { get; private set; }

    /// <summary>The estimated attack in input units; zero without an alarm.</summary>
    public double[] Estimate { get; } = new double[game.Inputs];

    /// <summary>Takes in the last step. Until it is armed, it only learns what is usual.</summary>
    public void Update(bool isArmed)
    {
        if (!known.Own.HasRate)
        {
            return;
        }

        bool hasChanged = Test(), isOn = (State.IsOn || (hasChanged && isArmed)) && Track(hasChanged);
        if (!isOn)
        {
            Dense.Blend(_baseline, _baseline, _sample, BaselineRate);
        }

        // On the first way to the slot, an alarm may just be new ground. If the agent does not get there, its model goes on learning.
        _hasArrived |= isArmed && known.Region.Radius(known.Team.Chi) < Arrived;
        State = new(isOn, IsDataTrusted: !isOn || (!_hasArrived && _alarmedFor > QuietSteps));
        AlarmTime ??= isOn ? known.Own.Time : null;
    }

    private bool Test()
    {
        int m = game.Inputs;
        known.TrimEstimator.Projection.Apply(known.Residual.Change, _change);
        if (Dense.IsFinite(_change))
        {
            Dense.AddScaled(_sample.AsSpan(0, m), 1, _change);
        }

        known.Own.Input.CopyTo(_sample, m);
        known.Own.MidState.CopyTo(_sample, 2 * m);
        if (_slopesVersion != known.Local.Version + known.Plant.Version)
        {
            ReadSlopes();
        }

        for (int l = 0; l < m; l++)
        {
            _largestCommand = Math.Max(_largestCommand, Math.Abs(known.Own.Input[l]) / game.Ranges[l].Limit);
            _floor[l] = Resolution * _largestCommand * game.Ranges[l].Limit;
            _change[l] = known.TrimEstimator.Projection.Variance(l, known.Perception.Noise.Variance) / (known.Own.Period * known.Own.Period);
        }

        bool hasChanged = _stepTest.Update(_sample, _slopes, _change, _floor) && _hasArrived;
        foreach (ChangeTest test in _tests)
        {
            hasChanged |= test.Update(_sample, _slopes, _floor, _hasArrived ? Deviations : DeviationsOnApproach);
        }

        return hasChanged;
    }

    private void ReadSlopes()
    {
        int n = game.States;
        Span<double> column = stackalloc double[n], variance = stackalloc double[n];
        _slopesVersion = known.Local.Version + known.Plant.Version;
        for (int j = 0; j < n; j++)
        {
            for (int i = 0; i < n; i++)
            {
                column[i] = known.Local.IsLeftOut[i] ? 0 : known.Local.Jacobian[(i * n) + j];
                variance[i] = known.Local.IsLeftOut[i] ? 0 : Math.Pow(known.Plant.SlopeDeviation[(i * n) + j], 2);
            }

            known.TrimEstimator.Projection.Apply(column, _change);
            for (int l = 0; l < game.Inputs; l++)
            {
                _slopes[(l * n) + j] = SlopeError * (Math.Abs(_change[l]) + Math.Sqrt(known.TrimEstimator.Projection.Variance(l, variance)));
            }
        }
    }

    /// <summary>
    /// What the model adds by following its slopes beyond the data in the states that no input moves directly. Such a state, a position
    /// say, travels far with the formation while its slope is local, so that part is no measure of an attack.
    /// </summary>
    private void Extrapolation(Span<double> input)
    {
        Span<double> nearest = stackalloc double[game.States], drift = stackalloc double[game.States];
        SparseMap data = known.Plant.Saved ?? known.Plant.Drift;
        for (int j = 0; j < nearest.Length; j++)
        {
            bool isActuated = Dense.MaxAbs(known.Own.InputMatrix.AsSpan(j * game.Inputs, game.Inputs)) > 0;
            nearest[j] = isActuated ? known.Own.MidState[j] : Math.Clamp(known.Own.MidState[j], data.Low[j], data.High[j]);
        }

        drift.Clear();
        data.AddValue(known.Own.MidState, 1, drift);
        data.AddValue(nearest, -1, drift);
        known.TrimEstimator.Projection.Apply(drift, input);
    }

    /// <summary>Follows the attack. False once the estimate has long been small, or soon after a second change has made it low.</summary>
    private bool Track(bool hasChanged)
    {
        Extrapolation(_change);
        if (_alarmedFor == 0)
        {
            _change.CopyTo(_extrapolationBefore, 0);
        }

        double size = 0;
        for (int l = 0; l < Estimate.Length; l++)
        {
            Estimate[l] += EstimateRate * (_sample[l] - _baseline[l] + _change[l] - _extrapolationBefore[l] - Estimate[l]);
            size = Math.Max(size, Math.Abs(Estimate[l]) / game.Ranges[l].Limit);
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
            Array.Clear(Estimate);
            return false;
        }

        return true;
    }
}
