using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>
/// The extended Kalman filter of a model, which predicts each sample from those before it. Its innovations are independent of the past,
/// whatever the noise and the feedback in the log. So a model that makes them least has neither's bias. A slow load would leave them
/// dependent, and feedback would then pass it on to the inputs; so the filter estimates it too, as one more state for each rate.
/// </summary>
internal sealed class ExtendedKalmanFilter
{
    private readonly Recording _recording;
    private readonly ModelFlow _flow;
    private readonly NoiseLevels _noise;
    private readonly int _n, _size;
    private readonly double[] _covariance, _transition, _work, _column, _slope, _loadIntensity;
    private Stretch _stretch;

    public ExtendedKalmanFilter(Parameters parameters, Hypothesis hypothesis, bool hasSensitivity = false)
    {
        (_recording, _noise) = (parameters.Recording, hypothesis.Noise);
        _flow = new(parameters, hypothesis.Model, hypothesis.Hold, hasSensitivity, _noise.HasLoad);
        _n = _recording.States;
        _size = _noise.HasLoad ? 2 * _n : _n;
        _covariance = new double[_size * _size];
        _transition = _noise.HasLoad ? new double[_size * _size] : _flow.Transition;
        _work = new double[_size * _size];
        _column = new double[_size];
        _slope = new double[hasSensitivity ? parameters.Count : 0];
        _loadIntensity = _noise.HasLoad ? _noise.LoadIntensity(hypothesis.Model.B) : [];
    }

    public ModelFlow Flow => _flow;

    /// <summary>How the prediction that was last corrected depends on the parameters.</summary>
    public ReadOnlySpan<double> Slope => _slope;

    public void Start(Stretch stretch)
    {
        _stretch = stretch;
        _flow.Start(stretch);
        Array.Clear(_covariance);
        for (int i = 0; i < _n; i++)
        {
            _covariance[i * (_size + 1)] =
                stretch.Track.IsMeasured(stretch.First, i) ? _noise.Sensor(i) : Math.Pow(_recording.Spread[i], 2);
        }

        AddLoadNoise(_noise.LoadTime / 2);
    }

    /// <summary>The share of the acting input at a row that is due to commands from before the log.</summary>
    public double UnknownShare(int row) => _flow.Model.Latency.Memory(_stretch.Track.Time(row) - _stretch.Track.Time(_stretch.Origin));

    /// <summary>Moves on from the row before to this one.</summary>
    public void Predict(int row)
    {
        double from = _stretch.Track.Time(row - 1), to = _stretch.Track.Time(row);
        _flow.Advance(from, to);
        double kept = _noise.HasLoad ? FadeLoad(to - from) : 1;
        AddProcessNoise((to - from) / 2);
        Dense.Multiply(_work, _transition, _covariance, _size, _size);
        for (int i = 0; i < _size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                _covariance[(i * _size) + j] = _covariance[(j * _size) + i] =
                    Dense.Dot(_work.AsSpan(i * _size, _size), _transition.AsSpan(j * _size));
            }
        }

        AddProcessNoise((to - from) / 2);
        AddLoadNoise(_noise.LoadTime / 2 * (1 - (kept * kept)));
        if (UnknownShare(row - 1) is > 1e-6 and double share)
        {
            AddUnknownInput(_noise.EarlierInput * share * share * (to - from) * _flow.Model.Latency.Total);
        }
    }

    /// <summary>Takes in one state's sample. Returns the innovation and its variance.</summary>
    public (double Innovation, double Variance) Correct(int state, double sample)
    {
        double innovation = sample - _flow.State[state], variance = Math.Max(_covariance[state * (_size + 1)], 0) + _noise.Sensor(state);
        _covariance.AsSpan(state * _size, _size).CopyTo(_column);
        _flow.Sensitivity.AsSpan(state * _slope.Length, _slope.Length).CopyTo(_slope);
        for (int i = 0; i < _size; i++)
        {
            double gain = _column[i] / variance;
            (i < _n ? ref _flow.State[i] : ref _flow.Load[i - _n]) += gain * innovation;
            Dense.AddScaled(_covariance.AsSpan(i * _size, _size), -gain, _column);
            Dense.AddScaled(_flow.Sensitivity.AsSpan(i * _slope.Length, _slope.Length), -gain, _slope);
        }

        return (innovation, variance);
    }

    /// <summary>Completes the transition of the state and the load. Returns the share of the load that is kept.</summary>
    private double FadeLoad(double duration)
    {
        double kept = Math.Exp(-duration / _noise.LoadTime);
        Span<double> slopes = _flow.Sensitivity.AsSpan(_n * _slope.Length);
        Dense.SetScaled(_flow.Load, kept, _flow.Load);
        Dense.SetScaled(slopes, kept, slopes);
        for (int i = 0; i < _n; i++)
        {
            _flow.Transition.AsSpan(i * _n, _n).CopyTo(_transition.AsSpan(i * _size));
            _flow.LoadResponse.AsSpan(i * _n, _n).CopyTo(_transition.AsSpan((i * _size) + _n));
            _transition[(_n + i) * (_size + 1)] = kept;
        }

        return kept;
    }

    private void AddProcessNoise(double duration)
    {
        for (int i = 0; i < _n; i++)
        {
            _covariance[i * (_size + 1)] += duration * _noise.Process(i);
        }
    }

    private void AddLoadNoise(double duration)
    {
        for (int i = _n; i < _size; i++)
        {
            Dense.AddScaled(_covariance.AsSpan((i * _size) + _n, _n), duration, _loadIntensity.AsSpan((i - _n) * _n, _n));
        }
    }

    private void AddUnknownInput(double squaredTime)
    {
        for (int l = 0; l < _recording.Inputs; l++)
        {
            for (int i = 0; i < _n; i++)
            {
                _column[i] = _flow.Model.B[(i * _recording.Inputs) + l] * _recording.Spread[_n + l];
            }

            for (int i = 0; i < _n; i++)
            {
                Dense.AddScaled(_covariance.AsSpan(i * _size, _n), squaredTime * _column[i], _column.AsSpan(0, _n));
            }
        }
    }
}
