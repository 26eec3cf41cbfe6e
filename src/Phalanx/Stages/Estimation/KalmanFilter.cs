using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Estimation;

/// <summary>
/// An adaptive Kalman filter on a model, augmented by an input disturbance a and its change per step. Each component has a process noise
/// of its own, which is found from the innovations. Where a sensor is exact, the estimate is the measurement.
/// </summary>
internal sealed class KalmanFilter
{
    /// <summary>An innovation of this many standard deviations means that the filter is too sure of itself.</summary>
    public const double Surprise = 6;

    /// <summary>Until the noise estimate has this many samples, the sensors are taken as exact.</summary>
    private const int FewestNoiseSamples = 6;

    /// <summary>The noise estimate is taken over once it differs by this factor from the one in use.</summary>
    private const double NoiseTolerance = 1.3;

    /// <summary>At first, a may change in a step by this share of its range, and its change by this share of that.</summary>
    private const double FirstChange = 0.01;

    /// <summary>
    /// No process noise falls below this share of its state's region, or of its first value. Finer motion is of no concern, and a filter
    /// that went after it would be filtering round-off.
    /// </summary>
    private const double Resolution = 1e-6;

    /// <summary>The gains are worked out again once a column of g has changed by this share.</summary>
    private const double LargestTurn = 0.1;
    private readonly NoiseEstimate _noise;
    private readonly OwnMotion _own;
    private readonly InputRange[] _ranges;
    private readonly FilteredState _result;
    private readonly ProcessNoiseFit _fit;
    private readonly bool _isFixed;
    private readonly double _period;
    private readonly int _states;
    private readonly Vec _estimate;
    private readonly Vec _predicted;
    private readonly Vec _adjoint;
    private readonly bool[] _isMeasured;
    private readonly Vec _push;
    private readonly Vec _unexplainedPush;

    /// <summary>
    /// For each state, the share of its own innovation that it takes, and how far the noise could put it from its reading.
    /// </summary>
    private readonly Vec _trust, _leeway;
    private readonly double[] _scaledInnovations;
    private readonly double[] _midUnexplained;
    private readonly Columns _linearizedAt;
    private readonly double[] _largestEntry;
    private long _steps;
    private int _version = -1;

    /// <summary>It reads g and the input that acted from <paramref name="own"/>. Given gains, it uses those as they stand.</summary>
    public KalmanFilter(AgentSetup setup, OwnMotion own, NoiseEstimate noise, FilteredState result, KalmanGains? fixedGains = null)
    {
        (int[] measured, InputRange[] ranges) = (setup.MeasuredStates, setup.Ranges);
        int n = setup.States, size = n + (2 * ranges.Length);
        _states = n;
        _result = result;
        _noise = noise;
        _own = own;
        _ranges = ranges;
        _period = own.Period;
        _estimate = new(size);
        _predicted = new(size);
        _adjoint = new(size);
        _isMeasured = [.. Enumerable.Range(0, n).Select(measured.Contains)];
        _push = new(n);
        _unexplainedPush = new(n);
        _trust = new(n);
        _leeway = new(n);
        _scaledInnovations = new double[measured.Length];
        _midUnexplained = new double[ranges.Length];
        _linearizedAt = new(n, ranges.Length);
        _largestEntry = new double[ranges.Length];
        _isFixed = fixedGains is not null;
        result.Gains = Gains = fixedGains ?? new(size, measured);
        _fit = new(Gains);
        ReadGains();
    }

    private KalmanGains Gains { get; }

    private Vec State => _result.State;

    private Vec Drift => _result.Drift;

    /// <summary>Takes in a measurement, which may or may not follow the last one.</summary>
    public FilteredState Update(Vec measurement, bool follows, double midTime, PlantModel model, OperatingRegion region)
    {
        if (follows)
        {
            Advance(measurement, midTime, model, region.Extent);
        }
        else
        {
            Restart(measurement);
        }

        Dense.Copy(_result.Disturbance, _estimate.Span[_states..]);
        return _result;
    }

    /// <summary>The states that the measurement lacks stay as they are.</summary>
    private void Restart(Vec measurement)
    {
        foreach (int j in Gains.Measured)
        {
            _estimate[j] = measurement[j];
        }

        State.Set(_estimate.Span);
        _result.MidState.Set(State);
        Drift.Clear();
    }

    private void Advance(Vec measurement, double midTime, PlantModel model, Vec extent)
    {
        if (!_isFixed)
        {
            AdvanceGains(midTime, measurement, model, extent);
        }

        Predict(midTime, measurement, model);
        if (!Correct(measurement) && !_isFixed)
        {
            InflateProcessNoise(measurement);
            Correct(measurement);
        }

        Smooth(measurement);
        if (!_estimate.IsFinite() || !Drift.IsFinite() || !(Dense.MaxAbs(Gains.InnovationVariance) < 1e200))
        {
            _estimate.Clear();
            Restart(measurement);
            _steps = 0;
        }
        else if (!_isFixed && _fit.Add(_scaledInnovations) && (model.IsCurved || HasNoiseChanged()))
        {
            // After each batch, it follows the slopes and the noise as they change along the way.
            Linearize(midTime, model, extent);
        }
    }

    private void AdvanceGains(double midTime, Vec measurement, PlantModel model, Vec extent)
    {
        if (_steps++ == 0)
        {
            Begin(measurement);
        }

        if (_version != model.Version || _steps == FewestNoiseSamples + 2 || HasInputMatrixTurned(model))
        {
            Linearize(midTime, model, extent);
        }

        if (Gains.Advance())
        {
            ReadGains();
        }
    }

    private void ReadGains()
    {
        for (int k = 0; k < Gains.Measured.Length; k++)
        {
            int j = Gains.Measured[k];
            _trust[j] = Gains.Gain(k)[j];
            _leeway[j] = Surprise * Math.Sqrt(Gains.MeasurementNoise[k]);
        }
    }

    /// <summary>Nothing is known yet: a measured state may move as far as it just did, and any other be anywhere.</summary>
    private void Begin(ReadOnlySpan<double> measurement)
    {
        int n = _states, m = _ranges.Length, stride = Gains.Size + 1;
        double largest = 1e-100;
        Array.Clear(Gains.Covariance);
        Array.Clear(Gains.ProcessNoise);
        Array.Clear(Gains.MeasurementNoise);
        foreach (int j in Gains.Measured)
        {
            largest = Math.Max(largest, Math.Abs(measurement[j] - _estimate[j]));
        }

        for (int j = 0; j < n; j++)
        {
            bool isMeasured = Gains.Measured.Contains(j);
            Gains.Covariance[j * stride] = isMeasured ? 0 : Math.Pow(1e3 * largest / _period, 2);
            Gains.ProcessNoise[j] = isMeasured ? Math.Pow(Math.Abs(measurement[j] - _estimate[j]) + (1e-3 * largest), 2) : 0;
        }

        for (int l = 0; l < m; l++)
        {
            double change = FirstChange * _ranges[l].HalfWidth;
            Gains.Covariance[(n + l) * stride] = Gains.ProcessNoise[n + l] = change * change;
            Gains.Covariance[(n + m + l) * stride] = Gains.ProcessNoise[n + m + l] = FirstChange * change * change;
            Gains.LeastProcessNoise[n + l] = Math.Pow(Resolution * change, 2);
            Gains.LeastProcessNoise[n + m + l] = FirstChange * Gains.LeastProcessNoise[n + l];
            Gains.MostProcessNoise[n + l] = Gains.MostProcessNoise[n + m + l] = Math.Pow(_ranges[l].HalfWidth, 2);
        }

        _version = -1;
        _fit.Restart();
    }

    private bool HasNoiseChanged()
    {
        bool hasChanged = false;
        for (int k = 0; k < Gains.Measured.Length; k++)
        {
            double found = _noise.Variance[Gains.Measured[k]], used = Gains.MeasurementNoise[k];
            hasChanged |= found > NoiseTolerance * used || used > NoiseTolerance * found;
        }

        return hasChanged;
    }

    /// <summary>
    /// Within a step, a moves only the rows that g acts on. Through its h²/2 in a position's row, a small error there would read as a huge
    /// a.
    /// </summary>
    private void Linearize(double time, PlantModel model, Vec extent)
    {
        int n = _states, m = _ranges.Length, size = Gains.Size;
        Span<double> jacobian = stackalloc double[n * n], flow = stackalloc double[n * n];
        model.Jacobian(time, State, extent, jacobian);
        SampledLoop.Exponentiate(jacobian, _period, flow, [], n);
        Array.Clear(_largestEntry);
        Dense.SetIdentity(Gains.Transition, size);
        for (int i = 0; i < n; i++)
        {
            flow.Slice(i * n, n).CopyTo(Gains.Transition.AsSpan(i * size));
            for (int l = 0; l < m; l++)
            {
                double acting = model.InputGain[l] * _own.MidG[i, l];
                Gains.Transition[(i * size) + n + l] = _period * acting;
                Gains.Transition[(i * size) + n + m + l] = _period / 2 * acting;
                _linearizedAt[i, l] = acting;
                _largestEntry[l] = Math.Max(_largestEntry[l], Math.Abs(acting));
            }
        }

        for (int l = 0; l < m; l++)
        {
            Gains.Transition[((n + l) * size) + n + m + l] = 1;
        }

        for (int k = 0; k < Gains.Measured.Length; k++)
        {
            Gains.MeasurementNoise[k] = _noise.Samples < FewestNoiseSamples ? 0 : _noise.Variance[Gains.Measured[k]];
        }

        foreach (int j in Gains.Measured)
        {
            Gains.LeastProcessNoise[j] = Math.Pow(Resolution * extent[j], 2);
            Gains.ProcessNoise[j] = Math.Max(Gains.ProcessNoise[j], Gains.LeastProcessNoise[j]);
        }

        _version = model.Version;
        Gains.Wake();
    }

    /// <summary>
    /// By the midpoint rule, as the model was fitted. The midpoint leans on the new measurement as far as the filter trusts that, so with
    /// exact sensors it is the fit's own.
    /// </summary>
    private void Predict(double midTime, Vec measurement, PlantModel model)
    {
        int n = _states, m = _ranges.Length;
        _own.Push(_push, model.InputGain);
        for (int j = 0; j < n; j++)
        {
            double move = _period * (Drift[j] + _push[j]);
            move += _trust[j] * (measurement[j] - State[j] - move);
            _result.MidState[j] = State[j] + (0.5 * move);
        }

        model.Evaluate(midTime, _result.MidState, _result.ModelDrift);
        _predicted.Set(_estimate);
        for (int l = 0; l < m; l++)
        {
            double change = _estimate[n + m + l];
            _midUnexplained[l] = _estimate[n + l] + (0.5 * change);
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
            isExpected &= !(innovation * innovation > Surprise * Surprise * variance);
        }

        return isExpected;
    }

    /// <summary>
    /// After a surprise, every state may move by what it was missed by, and the unexplained input may change much faster.
    /// </summary>
    private void InflateProcessNoise(Vec measurement)
    {
        for (int k = 0; k < Gains.Measured.Length; k++)
        {
            int j = Gains.Measured[k];
            double miss = measurement[j] - _predicted[j];
            Gains.Raise(j, miss * miss > Surprise * Gains.MeasurementNoise[k] ? miss * miss : 0);
        }

        for (int at = _states; at < Gains.Size; at++)
        {
            Gains.Raise(at, Surprise * Surprise * Gains.ProcessNoise[at]);
        }

        Gains.Correct();
        ReadGains();
        _fit.Restart();
    }

    private bool HasInputMatrixTurned(PlantModel model)
    {
        bool hasTurned = false;
        for (int l = 0; l < _largestEntry.Length; l++)
        {
            ReadOnlySpan<double> now = _own.MidG.Column(l), before = _linearizedAt.Column(l);
            double gain = model.InputGain[l], most = LargestTurn * _largestEntry[l];
            for (int j = 0; j < now.Length; j++)
            {
                hasTurned |= Math.Abs((gain * now[j]) - before[j]) > most;
            }
        }

        return hasTurned;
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
        Dense.TransposedProduct(revision, Gains.Covariance, earlier);
        for (int j = 0; j < _states; j++)
        {
            double now = _estimate[j], revised = revision[j];
            if (_isMeasured[j])
            {
                // However wild the model, a measured state is no farther from its reading than the noise could put it.
                double most = _leeway[j];
                now = Math.Min(Math.Max(now, measurement[j] - most), measurement[j] + most);
                revised = Math.Min(Math.Max(revised, -most), most);
            }

            Drift[j] = ((now - State[j] - revised) / _period) - _push[j];
            State[j] = _estimate[j] = now;
        }
    }
}
