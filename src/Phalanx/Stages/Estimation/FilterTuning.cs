using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Estimation;

/// <summary>Keeps a <see cref="KalmanFilter"/>'s transition and noises up to date. It finds each noise from the data.</summary>
/// <param name="gains">What it writes.</param>
/// <param name="state">The filter's last estimate of the state.</param>
/// <param name="own">The motion, which gives g and says which sensors are read.</param>
/// <param name="noise">The sensors' noise.</param>
/// <param name="ranges">The inputs' ranges.</param>
internal sealed class FilterTuning(KalmanGains gains, Vec state, OwnMotion own, NoiseEstimate noise, InputRange[] ranges)
{
    /// <summary>Until the noise estimate has this many samples, the sensors are taken as exact.</summary>
    private const int FewestNoiseSamples = 6;

    /// <summary>The noise estimate is taken over once it differs by this factor from the one in use.</summary>
    private const double NoiseTolerance = 1.3;

    /// <summary>At first, the disturbance may change in a step by this share of its range, and its change by this share of that.</summary>
    private const double FirstChange = 0.01;

    /// <summary>
    /// No process noise falls below this share of its state's region, or of its first value. Finer motion is of no concern, and a filter
    /// that went after it would be filtering round-off.
    /// </summary>
    private const double Resolution = 1e-6;

    /// <summary>The gains are worked out again once a column of g has changed by this share.</summary>
    private const double LargestTurn = 0.1;
    private readonly ProcessNoiseFit _fit = new(gains);
    private readonly Columns _linearizedAt = new(state.Length, ranges.Length);
    private readonly double[] _largestEntry = new double[ranges.Length];
    private bool _isNoiseKnown;
    private int _version = -1;

    /// <summary>False before the first step, and once the filter has to begin anew.</summary>
    public bool HasBegun { get; set; }

    /// <summary>One step of the covariance, before a measurement is taken in. False while the gains rest.</summary>
    public bool Advance(double midTime, Vec measurement, Vec estimate, PlantModel model, Vec extent)
    {
        if (!HasBegun)
        {
            Begin(measurement, estimate);
            HasBegun = true;
        }

        if (_version != model.Version || (!_isNoiseKnown && IsNoiseKnown()) || HasInputMatrixTurned(model))
        {
            Linearize(midTime, model, extent);
        }

        gains.Read(own.IsRead);
        return gains.Advance();
    }

    /// <summary>Takes in a step's innovations, each over its variance. After each batch, it follows the slopes and the noise.</summary>
    public void Learn(ReadOnlySpan<double> scaledInnovations, double midTime, PlantModel model, Vec extent)
    {
        if (_fit.Add(scaledInnovations) && (model.IsCurved || HasNoiseChanged()))
        {
            Linearize(midTime, model, extent);
        }
    }

    public void ReadNoise()
    {
        for (int k = 0; k < gains.Measured.Length; k++)
        {
            int j = gains.Measured[k];
            gains.MeasurementNoise[k] = noise.SamplesOf(j) < FewestNoiseSamples ? noise.Rounding[j] : noise.Variance[j];
        }
    }

    /// <summary>
    /// After a surprise, every state may move by what it was missed by, and the unexplained input may change much faster.
    /// </summary>
    public void Inflate(Vec measurement, Vec predicted)
    {
        for (int k = 0; k < gains.Measured.Length; k++)
        {
            int j = gains.Measured[k];
            double miss = measurement[j] - predicted[j];
            gains.Raise(j, own.IsRead[j] && miss * miss > FalseAlarms.Deviations * gains.MeasurementNoise[k] ? miss * miss : 0);
        }

        for (int at = state.Length; at < gains.Size; at++)
        {
            gains.Raise(at, FalseAlarms.Deviations * FalseAlarms.Deviations * gains.ProcessNoise[at]);
        }

        gains.Correct();
        _fit.Restart();
    }

    /// <summary>Nothing is known yet: a measured state may move as far as it just did, and any other be anywhere.</summary>
    private void Begin(Vec measurement, Vec estimate)
    {
        int n = state.Length, m = ranges.Length, stride = gains.Size + 1;
        double largest = 1e-100;
        Array.Clear(gains.Covariance);
        Array.Clear(gains.ProcessNoise);
        Array.Clear(gains.MeasurementNoise);
        foreach (int j in gains.Measured)
        {
            largest = Math.Max(largest, Math.Abs(measurement[j] - estimate[j]));
        }

        for (int j = 0; j < n; j++)
        {
            bool isMeasured = gains.Measured.Contains(j);
            gains.Covariance[j * stride] = isMeasured ? 0 : Math.Pow(1e3 * largest / own.Period, 2);
            gains.ProcessNoise[j] = isMeasured ? Math.Pow(Math.Abs(measurement[j] - estimate[j]) + (1e-3 * largest), 2) : 0;
        }

        for (int l = 0; l < m; l++)
        {
            double change = FirstChange * ranges[l].HalfWidth;
            gains.Covariance[(n + l) * stride] = gains.ProcessNoise[n + l] = change * change;
            gains.Covariance[(n + m + l) * stride] = gains.ProcessNoise[n + m + l] = FirstChange * change * change;
            gains.LeastProcessNoise[n + l] = Math.Pow(Resolution * change, 2);
            gains.LeastProcessNoise[n + m + l] = FirstChange * gains.LeastProcessNoise[n + l];
            gains.MostProcessNoise[n + l] = gains.MostProcessNoise[n + m + l] = Math.Pow(ranges[l].HalfWidth, 2);
        }

        _version = -1;
        _fit.Restart();
    }

    private bool HasNoiseChanged()
    {
        bool hasChanged = false;
        for (int k = 0; k < gains.Measured.Length; k++)
        {
            double found = noise.Variance[gains.Measured[k]], used = gains.MeasurementNoise[k];
            hasChanged |= found > NoiseTolerance * used || used > NoiseTolerance * found;
        }

        return hasChanged;
    }

    /// <summary>
    /// Within a step, the disturbance a moves only the rows that g acts on. Through its h²/2 in a position's row, a small error there
    /// would read as a huge disturbance.
    /// </summary>
    private void Linearize(double time, PlantModel model, Vec extent)
    {
        int n = state.Length, m = ranges.Length, size = gains.Size;
        Span<double> jacobian = stackalloc double[n * n], flow = stackalloc double[n * n];
        model.Jacobian(time, state, extent, jacobian);
        SampledLoop.Exponentiate(jacobian, own.Period, flow, [], n);
        Array.Clear(_largestEntry);
        Dense.SetIdentity(gains.Transition, size);
        for (int i = 0; i < n; i++)
        {
            flow.Slice(i * n, n).CopyTo(gains.Transition.AsSpan(i * size));
            for (int l = 0; l < m; l++)
            {
                double acting = model.InputGain[l] * own.MidG[i, l];
                gains.Transition[(i * size) + n + l] = own.Period * acting;
                gains.Transition[(i * size) + n + m + l] = own.Period / 2 * acting;
                _linearizedAt[i, l] = acting;
                _largestEntry[l] = Math.Max(_largestEntry[l], Math.Abs(acting));
            }
        }

        for (int l = 0; l < m; l++)
        {
            gains.Transition[((n + l) * size) + n + m + l] = 1;
        }

        ReadNoise();
        foreach (int j in gains.Measured)
        {
            gains.LeastProcessNoise[j] = Math.Pow(Resolution * extent[j], 2);
            gains.ProcessNoise[j] = Math.Max(gains.ProcessNoise[j], gains.LeastProcessNoise[j]);
        }

        _version = model.Version;
        gains.Wake();
    }

    private bool IsNoiseKnown()
    {
        _isNoiseKnown = true;
        foreach (int j in gains.Measured)
        {
            _isNoiseKnown &= noise.SamplesOf(j) >= FewestNoiseSamples;
        }

        return _isNoiseKnown;
    }

    private bool HasInputMatrixTurned(PlantModel model)
    {
        bool hasTurned = false;
        for (int l = 0; l < _largestEntry.Length; l++)
        {
            ReadOnlySpan<double> now = own.MidG.Column(l), before = _linearizedAt.Column(l);
            double gain = model.InputGain[l], most = LargestTurn * _largestEntry[l];
            for (int j = 0; j < now.Length; j++)
            {
                hasTurned |= Math.Abs((gain * now[j]) - before[j]) > most;
            }
        }

        return hasTurned;
    }
}
