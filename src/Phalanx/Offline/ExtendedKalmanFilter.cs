using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>
/// The variance of each state's sensor; the intensity of the white noise that stands for all else on each rate; and last, how far the
/// commands before the log differed from what is assumed, as a share of their variance in it.
/// </summary>
internal sealed record NoiseLevels(double[] Variances)
{
    public double Sensor(int state) => Variances[state];

    public double Process(int state) => Variances[(Variances.Length / 2) + state];

    public double EarlierInput => Variances[^1];

    public NoiseLevels Scaled(Range which, double factor)
    {
        double[] scaled = [.. Variances];
        Dense.SetScaled(scaled.AsSpan(which), factor, scaled.AsSpan(which));
        return new(scaled);
    }
}

/// <summary>
/// The extended Kalman filter of a model, which predicts each sample from those before it. Its innovations are independent of the past,
/// whatever the noise and the feedback in the log. So a model that makes them least has neither's bias.
/// </summary>
internal sealed class ExtendedKalmanFilter(Recording recording, ModelFlow flow, NoiseLevels noise)
{
    private readonly int _n = recording.States;
    private readonly double[] _covariance = new double[recording.States * recording.States];
    private readonly double[] _work = new double[recording.States * recording.States];
    private readonly double[] _column = new double[recording.States];
    private readonly double[] _slope = new double[flow.Sensitivity.Length / recording.States];
    private Stretch _stretch;

    /// <summary>How the prediction that was last corrected depends on the parameters.</summary>
    public ReadOnlySpan<double> Slope => _slope;

    public void Start(Stretch stretch)
    {
        _stretch = stretch;
        flow.Start(stretch);
        Array.Clear(_covariance);
        for (int i = 0; i < _n; i++)
        {
            _covariance[(i * _n) + i] = stretch.Track.IsMeasured(stretch.First, i) ? noise.Sensor(i) : Math.Pow(recording.Spread[i], 2);
        }
    }

    /// <summary>The share of the acting input at a row that is due to commands from before the log.</summary>
    public double UnknownShare(int row) => flow.Model.Latency.Memory(_stretch.Track.Time(row) - _stretch.Track.Time(_stretch.Origin));

    /// <summary>Moves on from the row before to this one.</summary>
    public void Predict(int row)
    {
        double from = _stretch.Track.Time(row - 1), to = _stretch.Track.Time(row);
        flow.Advance(from, to);
        AddProcessNoise((to - from) / 2);
        Dense.Multiply(_work, flow.Transition, _covariance, _n, _n);
        for (int i = 0; i < _n; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                _covariance[(i * _n) + j] = _covariance[(j * _n) + i] = Dense.Dot(_work.AsSpan(i * _n, _n), flow.Transition.AsSpan(j * _n));
            }
        }

        AddProcessNoise((to - from) / 2);
        if (UnknownShare(row - 1) is > 1e-6 and double share)
        {
            AddUnknownInput(noise.EarlierInput * share * share * (to - from) * flow.Model.Latency.Total);
        }
    }

    /// <summary>Takes in one state's sample. Returns the innovation and its variance.</summary>
    public (double Innovation, double Variance) Correct(int state, double sample)
    {
        double innovation = sample - flow.State[state], variance = Math.Max(_covariance[(state * _n) + state], 0) + noise.Sensor(state);
        _covariance.AsSpan(state * _n, _n).CopyTo(_column);
        flow.Sensitivity.AsSpan(state * _slope.Length, _slope.Length).CopyTo(_slope);
        for (int i = 0; i < _n; i++)
        {
            double gain = _column[i] / variance;
            flow.State[i] += gain * innovation;
            Dense.AddScaled(_covariance.AsSpan(i * _n, _n), -gain, _column);
            Dense.AddScaled(flow.Sensitivity.AsSpan(i * _slope.Length, _slope.Length), -gain, _slope);
        }

        return (innovation, variance);
    }

    private void AddProcessNoise(double duration)
    {
        for (int i = 0; i < _n; i++)
        {
            _covariance[(i * _n) + i] += duration * noise.Process(i);
        }
    }

    private void AddUnknownInput(double squaredTime)
    {
        for (int l = 0; l < recording.Inputs; l++)
        {
            for (int i = 0; i < _n; i++)
            {
                _column[i] = flow.Model.B[(i * recording.Inputs) + l] * recording.Spread[_n + l];
            }

            for (int i = 0; i < _n; i++)
            {
                Dense.AddScaled(_covariance.AsSpan(i * _n, _n), squaredTime * _column[i], _column);
            }
        }
    }
}
