using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Estimation;

/// <summary>
/// An adaptive Kalman filter on a model, augmented by an input disturbance a and its change per step. Each component has a process noise
/// of its own, which is found from the innovations. Sensors are taken in one at a time, so any may be left out. Where one is exact, the
/// estimate is its reading.
/// </summary>
internal sealed class KalmanFilter
{
    private readonly OwnMotion _own;
    private readonly FilteredState _result;

    /// <summary>Null for fixed gains.</summary>
    private readonly FilterTuning? _tuning;
    private readonly double _period;
    private readonly int _states;
    private readonly Vec _estimate;
    private readonly Vec _before, _predicted;
    private readonly Vec _adjoint;
    private readonly bool[] _isMeasured;
    private readonly bool[] _wasRead;

    /// <summary>How far the estimate lay from each sensor's last reading that was used.</summary>
    private readonly Vec _lastMiss;
    private readonly Vec _push;
    private readonly Vec _unexplainedPush;

    /// <summary>
    /// For each state, the share of its own innovation that it takes, and how far the noise could put it from its reading.
    /// </summary>
    private readonly Vec _trust, _leeway;
    private readonly double[] _scaledInnovations;
    private readonly double[] _midUnexplained;
    private readonly InputProjection _projection;
    private double _largestVariance;
    private int _version;

    /// <summary>It reads g and the input that acted from <paramref name="own"/>. Given gains, it uses those as they stand.</summary>
    public KalmanFilter(AgentSetup setup, OwnMotion own, NoiseEstimate noise, FilteredState result, KalmanGains? fixedGains = null)
    {
        (int[] measured, InputRange[] ranges) = (setup.MeasuredStates, setup.Ranges);
        int n = setup.States, size = n + (2 * ranges.Length);
        _states = n;
        _result = result;
        _own = own;
        _period = own.Period;
        _estimate = new(size);
        _before = new(size);
        _predicted = new(size);
        _adjoint = new(size);
        _isMeasured = [.. Enumerable.Range(0, n).Select(measured.Contains)];
        _wasRead = new bool[n];
        _lastMiss = new(n);
        _push = new(n);
        _projection = new(n, ranges.Length);
        _unexplainedPush = new(n);
        _trust = new(n);
        _leeway = new(n);
        _scaledInnovations = new double[measured.Length];
        _midUnexplained = new double[ranges.Length];
        result.Gains = Gains = fixedGains ?? new(size, measured);
        _tuning = fixedGains is null ? new(Gains, State, own, noise, ranges) : null;
        ReadGains();
    }

    /// <summary>Takes wild readings out of those that the motion marks as read.</summary>
    public InnovationGate? Gate { get; init; }

    private KalmanGains Gains { get; }

    private Vec State => _result.State;

    private Vec Drift => _result.Drift;

    /// <summary>Takes in a measurement, which may or may not follow the last one.</summary>
    public FilteredState Update(Vec measurement, bool follows, double midTime, PlantModel model, Design design)
    {
        if (follows)
        {
            Advance(measurement, midTime, model, design);
        }
        else
        {
            Gate?.Resume(measurement, State, _own.IsRead);
            Restart(measurement);
        }

        _own.IsRead.CopyTo(_wasRead.AsSpan());
        Dense.Copy(_result.Disturbance, _estimate.Span[_states..]);
        return _result;
    }

    /// <summary>The states that the measurement lacks stay as they are.</summary>
    private void Restart(Vec measurement)
    {
        foreach (int j in Gains.Measured)
        {
            _estimate[j] = _own.IsRead[j] || _tuning is not { HasBegun: true } ? measurement[j] : _estimate[j];
            _lastMiss[j] = 0;
        }

        State.Set(_estimate.Span);
        _result.MidState.Set(State);
        Drift.Clear();
    }

    private void Advance(Vec measurement, double midTime, PlantModel model, Design design)
    {
        Vec extent = design.Region.Extent;
        if (_version != model.Version && _tuning is { HasBegun: true } && design.Phase != Phase.Probing)
        {
            Transfer(midTime, model, design);
        }

        _version = model.Version;
        if (_tuning?.Advance(midTime, measurement, _estimate, model, extent) == true)
        {
            ReadGains();
        }

        _before.Set(_estimate);
        Predict(midTime, measurement, model);
        bool isExpected = Correct(measurement);
        if (Gate is not null && (!isExpected || Gate.ClosedFor > 0))
        {
            Screen(Gate, midTime, measurement, model, design);
            Predict(midTime, measurement, model);
            isExpected = Correct(measurement);
        }

        if (!isExpected && _tuning is not null)
        {
            _tuning.Inflate(measurement, _predicted);
            ReadGains();
            Correct(measurement);
        }

        Smooth(measurement);
        if (!_estimate.IsFinite() || !Drift.IsFinite() || !(_largestVariance < 1e200))
        {
            _estimate.Clear();
            _tuning?.HasBegun = false;
            Restart(measurement);
        }
        else
        {
            _tuning?.Learn(_scaledInnovations, midTime, model, extent);
        }
    }

    /// <summary>
    /// A new fit is no push, so what it adds to the last step's drift is taken out of the disturbance. An early fit may know better.
    /// </summary>
    private void Transfer(double midTime, PlantModel model, Design design)
    {
        Span<double> g = stackalloc double[_own.InputMatrix.Length];
        PlantModel.ApplyGain(_own.InputMatrix, model.InputGain, 1, g);
        _projection.Update(g, design.RateScale);
        model.Evaluate(midTime - _period, _result.MidState, _unexplainedPush);
        _unexplainedPush.SetSum(_result.ModelDrift, -1, _unexplainedPush);
        for (int l = 0; l < _midUnexplained.Length; l++)
        {
            _estimate[_states + l] += _projection.Input(l, _unexplainedPush);
        }
    }

    /// <summary>Shows the gate a prediction that leans on no reading, and leaves out what it refuses.</summary>
    private void Screen(InnovationGate gate, double midTime, Vec measurement, PlantModel model, Design design)
    {
        _trust.Clear();
        Predict(midTime, measurement, model);
        Span<double> miss = stackalloc double[_states], leap = stackalloc double[_states];
        for (int j = 0; j < _states; j++)
        {
            miss[j] = measurement[j] - _predicted[j];
            leap[j] = measurement[j] - _lastMiss[j] - State[j] - (_period * (Drift[j] + _push[j]));
        }

        _tuning?.ReadNoise();
        gate.Judge(miss, leap, Gains, design, _own.IsRead);
        Gains.Read(_own.IsRead);
        Gains.Correct();
        ReadGains();
    }

    private void ReadGains()
    {
        _largestVariance = 0;
        for (int k = 0; k < Gains.Measured.Length; k++)
        {
            int j = Gains.Measured[k];
            _largestVariance = Math.Max(_largestVariance, Gains.PredictedDeviation(k) * Gains.PredictedDeviation(k));
            _trust[j] = Gains.Gain(k)[j];
            _leeway[j] = FalseAlarms.Deviations * Math.Sqrt(Gains.MeasurementNoise[k]);
        }
    }

    /// <summary>
    /// By the midpoint rule, as the model was fitted. The midpoint leans on the new measurement as far as the filter trusts that, so with
    /// exact sensors it is the fit's own.
    /// </summary>
    private void Predict(double midTime, Vec measurement, PlantModel model)
    {
        int n = _states, m = _midUnexplained.Length;
        _own.Push(_push, model.InputGain);
        for (int j = 0; j < n; j++)
        {
            double move = _period * (Drift[j] + _push[j]);
            move += _trust[j] * (measurement[j] - State[j] - move);
            _result.MidState[j] = State[j] + (0.5 * move);
        }

        model.Evaluate(midTime, _result.MidState, _result.ModelDrift);
        _predicted.Set(_before);
        for (int l = 0; l < m; l++)
        {
            double change = _before[n + m + l];
            _midUnexplained[l] = _before[n + l] + (0.5 * change);
            _predicted[n + l] += change;
        }

        _own.MidG.Multiply(_unexplainedPush, model.InputGain, _midUnexplained);
        for (int j = 0; j < n; j++)
        {
            _predicted[j] += _period * (_result.ModelDrift[j] + _push[j] + _unexplainedPush[j]);
        }
    }

    /// <summary>False if some measurement is a surprise.</summary>
    private bool Correct(Vec measurement)
    {
        bool isExpected = true;
        KalmanGains gains = Gains;
        _estimate.Set(_predicted);
        for (int k = 0; k < _scaledInnovations.Length; k++)
        {
            int j = gains.Measured[k];
            double innovation = measurement[j] - _estimate[j], variance = gains.InnovationVariance[k];
            _scaledInnovations[k] = innovation / variance;
            gains.Apply(k, innovation, _estimate);
            isExpected &= !(innovation * innovation > FalseAlarms.Deviations * FalseAlarms.Deviations * variance);
        }

        return isExpected;
    }

    /// <summary>
    /// The step's drift, from the new estimate and the one before as the new measurement corrects it, by PFᵀr. The bare difference of two
    /// estimates would count the mending of old errors as motion.
    /// </summary>
    private void Smooth(Vec measurement)
    {
        Vec earlier = _predicted, revision = _adjoint;
        _adjoint.Clear();
        Gains.AddToAdjoint(_adjoint, _scaledInnovations);
        Dense.TransposedProduct(earlier, Gains.Transition, _adjoint);
        Dense.TransposedProduct(revision, _tuning is null ? Gains.Covariance : Gains.EarlierCovariance, earlier);
        for (int j = 0; j < _states; j++)
        {
            double now = _estimate[j], revised = revision[j];
            if (_isMeasured[j])
            {
                // However wild the model, a measured state is no farther from its reading than the noise could put it.
                double most = _leeway[j];
                now = _own.IsRead[j] ? Math.Min(Math.Max(now, measurement[j] - most), measurement[j] + most) : now;
                _lastMiss[j] = _own.IsRead[j] ? measurement[j] - now : _lastMiss[j];
                revised = _wasRead[j] ? Math.Min(Math.Max(revised, -most), most) : revised;
            }

            Drift[j] = ((now - State[j] - revised) / _period) - _push[j];
            State[j] = _estimate[j] = now;
        }
    }
}
