using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Numerics;
using Phalanx.Sensing;

namespace Phalanx.Estimation;

/// <summary>
/// A Kalman filter on a model, for the state x, the unexplained input a, and a's change per step. Each has a process noise of its own,
/// which is found from the innovations. Where a sensor is exact, the estimate is the measurement.
/// </summary>
internal sealed class StateEstimator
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
    private readonly PlantModel _model;
    private readonly NoiseEstimate _noise;
    private readonly InputRange[] _ranges;
    private readonly ProcessNoiseFit _fit;
    private readonly double _period;
    private readonly int _states;
    private readonly double[] _estimate;
    private readonly double[] _acting;
    private readonly double[] _jacobian;
    private readonly double[] _scaledInnovations;
    private readonly double[] _extent;
    private readonly double[] _linearizedAt;
    private readonly double[] _largestEntry;
    private readonly SampledLoop _flow;
    private long _steps;
    private int _version = -1;
    private bool _isFixed;

    public StateEstimator(PlantModel model, NoiseEstimate noise, OperatingRegion region, int[] measured, InputRange[] ranges, double period)
    {
        int n = _states = model.States;
        _model = model;
        _noise = noise;
        _ranges = ranges;
        _period = period;
        Gains = new(n + (2 * ranges.Length), measured);
        _fit = new(Gains);
        _estimate = new double[Gains.Size];
        _acting = new double[n * ranges.Length];
        _jacobian = new double[n * n];
        _scaledInnovations = new double[measured.Length];
        _extent = region.Extent;
        _linearizedAt = new double[_acting.Length];
        _largestEntry = new double[ranges.Length];
        _flow = new(n, ranges.Length, period);
        MidState = new double[n];
        Explained = new double[n];
        Drift = new double[n];
    }

    public KalmanGains Gains { get; private set; }

    public ReadOnlySpan<double> State => _estimate.AsSpan(0, _states);

    /// <summary>The input that, added to the command, would explain the motion beyond the model.</summary>
    public ReadOnlySpan<double> UnexplainedInput => _estimate.AsSpan(_states, _ranges.Length);

    /// <summary>The state in the middle of the last step.</summary>
    public double[] MidState { get; }

    /// <summary>f̂ there.</summary>
    public double[] Explained { get; }

    /// <summary>ẋ - gu over the last step, as well as it can now be known.</summary>
    public double[] Drift { get; }

    /// <summary>From now on uses these gains as they stand, as exported C does.</summary>
    public void Fix(KalmanGains gains)
    {
        Gains = gains;
        _isFixed = true;
    }

    /// <summary>Starts from a measurement that follows no other. The states that it lacks stay as they are.</summary>
    public void Restart(ReadOnlySpan<double> measurement)
    {
        foreach (int j in Gains.Measured)
        {
            _estimate[j] = measurement[j];
        }

        State.CopyTo(MidState);
        Array.Clear(Drift);
    }

    /// <summary>Takes in the next measurement, given g in the middle of the step and the input that acted through it.</summary>
    public void Update(double midTime, ReadOnlySpan<double> measurement, ReadOnlySpan<double> g, ReadOnlySpan<double> input)
    {
        Span<double> predicted = stackalloc double[_estimate.Length], before = stackalloc double[_states];
        State.CopyTo(before);
        PlantModel.ApplyGain(g, _model.InputGain, 1, _acting);
        if (!_isFixed)
        {
            AdvanceGains(midTime, measurement);
        }

        Predict(midTime, measurement, input, predicted);
        if (!Correct(predicted, measurement) && !_isFixed)
        {
            Relent(predicted, measurement);
            Correct(predicted, measurement);
        }

        Smooth(before, measurement, input);
        if (!Dense.IsFinite(_estimate) || !Dense.IsFinite(Drift) || !(Dense.MaxAbs(Gains.InnovationVariance) < 1e200))
        {
            Array.Clear(_estimate);
            Restart(measurement);
            _steps = 0;
        }
        else if (!_isFixed && _fit.Add(_scaledInnovations))
        {
            Review(midTime);
        }
    }

    private void AdvanceGains(double midTime, ReadOnlySpan<double> measurement)
    {
        if (_steps++ == 0)
        {
            Begin(measurement);
        }

        if (_version != _model.Version || _steps == FewestNoiseSamples + 2 || HasInputMatrixTurned())
        {
            Linearize(midTime);
        }

        Gains.Advance();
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

    /// <summary>After each batch: follows the noise, and the slopes as they change along the way.</summary>
    private void Review(double time)
    {
        bool hasChanged = _model.IsCurved;
        for (int k = 0; k < Gains.Measured.Length; k++)
        {
            double found = _noise.Variance[Gains.Measured[k]], used = Gains.MeasurementNoise[k];
            hasChanged |= found > NoiseTolerance * used || used > NoiseTolerance * found;
        }

        if (hasChanged)
        {
            Linearize(time);
        }
    }

    /// <summary>
    /// Within a step, a moves only the rows that g acts on. Through its h²/2 in a position's row, a small error there would read as a huge a.
    /// </summary>
    private void Linearize(double time)
    {
        int n = _states, m = _ranges.Length, size = Gains.Size;
        _model.Jacobian(time, State, _extent, _jacobian);
        _flow.SetPlant(_jacobian, _acting);
        Dense.SetIdentity(Gains.Transition, size);
        for (int i = 0; i < n; i++)
        {
            _flow.Transition.Slice(i * n, n).CopyTo(Gains.Transition.AsSpan(i * size));
            Dense.SetScaled(Gains.Transition.AsSpan((i * size) + n, m), _period, _acting.AsSpan(i * m));
            Dense.SetScaled(Gains.Transition.AsSpan((i * size) + n + m, m), _period / 2, _acting.AsSpan(i * m));
        }

        for (int l = 0; l < m; l++)
        {
            Gains.Transition[((n + l) * size) + n + m + l] = 1;
        }

        for (int k = 0; k < Gains.Measured.Length; k++)
        {
            Gains.MeasurementNoise[k] = _noise.Samples < FewestNoiseSamples ? 0 : _noise.Variance[Gains.Measured[k]];
        }

        Array.Clear(_largestEntry);
        for (int at = 0; at < _acting.Length; at++)
        {
            _linearizedAt[at] = _acting[at];
            _largestEntry[at % m] = Math.Max(_largestEntry[at % m], Math.Abs(_acting[at]));
        }

        foreach (int j in Gains.Measured)
        {
            Gains.LeastProcessNoise[j] = Math.Pow(Resolution * _extent[j], 2);
            Gains.ProcessNoise[j] = Math.Max(Gains.ProcessNoise[j], Gains.LeastProcessNoise[j]);
        }

        _version = _model.Version;
        Gains.Wake();
    }

    /// <summary>
    /// By the midpoint rule, as the model was fitted. The midpoint leans on the new measurement as far as the filter trusts that, so with
    /// exact sensors it is the fit's own.
    /// </summary>
    private void Predict(double midTime, ReadOnlySpan<double> measurement, ReadOnlySpan<double> input, Span<double> predicted)
    {
        int n = _states, m = _ranges.Length;
        Span<double> total = stackalloc double[m];
        _estimate.CopyTo(predicted);
        Dense.AddScaled(predicted.Slice(n, m), 1, predicted[(n + m)..]);
        Dense.Blend(total, UnexplainedInput, predicted.Slice(n, m), 0.5);
        Dense.AddScaled(total, 1, input);
        Dense.SetScaled(MidState, _period, Drift);
        Dense.AddProduct(MidState, _period, _acting, input);
        for (int k = 0; k < Gains.Measured.Length; k++)
        {
            int j = Gains.Measured[k];
            MidState[j] += Gains.Gain(k)[j] * (measurement[j] - _estimate[j] - MidState[j]);
        }

        Dense.SetScaled(MidState, 0.5, MidState);
        Dense.AddScaled(MidState, 1, _estimate);
        _model.Evaluate(midTime, MidState, Explained);
        Dense.AddScaled(predicted[..n], _period, Explained);
        Dense.AddProduct(predicted[..n], _period, _acting, total);
    }

    /// <summary>False if some measurement is a surprise.</summary>
    private bool Correct(ReadOnlySpan<double> predicted, ReadOnlySpan<double> measurement)
    {
        bool isExpected = true;
        predicted.CopyTo(_estimate);
        for (int k = 0; k < _scaledInnovations.Length; k++)
        {
            int j = Gains.Measured[k];
            double innovation = measurement[j] - _estimate[j], variance = Gains.InnovationVariance[k];
            _scaledInnovations[k] = innovation / variance;
            Dense.AddScaled(_estimate, innovation, Gains.Gain(k));
            isExpected &= !(innovation * innovation > Surprise * Surprise * variance);
        }

        return isExpected;
    }

    /// <summary>After a surprise, every state may move by what it was missed by, and the unexplained input may change much faster.</summary>
    private void Relent(ReadOnlySpan<double> predicted, ReadOnlySpan<double> measurement)
    {
        for (int k = 0; k < Gains.Measured.Length; k++)
        {
            int j = Gains.Measured[k];
            double miss = measurement[j] - predicted[j];
            Gains.Raise(j, miss * miss > Surprise * Gains.MeasurementNoise[k] ? miss * miss : 0);
        }

        for (int at = _states; at < Gains.Size; at++)
        {
            Gains.Raise(at, Surprise * Surprise * Gains.ProcessNoise[at]);
        }

        Gains.Correct();
        _fit.Restart();
    }

    private bool HasInputMatrixTurned()
    {
        bool hasTurned = false;
        for (int at = 0; at < _acting.Length; at += _ranges.Length)
        {
            for (int l = 0; l < _ranges.Length; l++)
            {
                hasTurned |= Math.Abs(_acting[at + l] - _linearizedAt[at + l]) > LargestTurn * _largestEntry[l];
            }
        }

        return hasTurned;
    }

    /// <summary>
    /// The step's drift, from the new estimate and the one before as the new measurement corrects it, by PFᵀr. The bare difference of two
    /// estimates would count the mending of old errors as motion.
    /// </summary>
    private void Smooth(ReadOnlySpan<double> before, ReadOnlySpan<double> measurement, ReadOnlySpan<double> input)
    {
        Span<double> adjoint = stackalloc double[_estimate.Length], earlier = stackalloc double[_estimate.Length];
        for (int k = _scaledInnovations.Length - 1; k >= 0; k--)
        {
            adjoint[Gains.Measured[k]] += _scaledInnovations[k] - Dense.Dot(Gains.Gain(k), adjoint);
        }

        Dense.TransposedProduct(earlier, Gains.Transition, adjoint);
        for (int j = 0; j < _states; j++)
        {
            Drift[j] = Dense.Dot(earlier, Gains.Covariance.AsSpan(j * earlier.Length));
        }

        // However wild the model, a measured state is no farther from its reading than the noise could put it.
        for (int k = 0; k < Gains.Measured.Length; k++)
        {
            int j = Gains.Measured[k];
            double most = Surprise * Math.Sqrt(Gains.MeasurementNoise[k]);
            _estimate[j] = Math.Clamp(_estimate[j], measurement[j] - most, measurement[j] + most);
            Drift[j] = Math.Clamp(Drift[j], -most, most);
        }

        for (int j = 0; j < _states; j++)
        {
            Drift[j] = (_estimate[j] - before[j] - Drift[j]) / _period;
        }

        Dense.AddProduct(Drift, -1, _acting, input);
    }
}
