using System.Runtime.CompilerServices;

namespace Phalanx.Numerics;

/// <summary>
/// The covariance and the gains of a Kalman filter z⁺ = Fz + noise, some of whose components are measured, one after the other. Both
/// noises are diagonal. Once the gains have converged, the recursion rests until something changes.
/// </summary>
internal sealed class KalmanGains(int size, int[] measured)
{
    /// <summary>The covariance has converged when no variance changes by this share in a step.</summary>
    private const double Converged = 1e-3;
    private readonly double[] _predicted = new double[size * size];
    private readonly Columns _gains = new(size, measured.Length);
    private readonly double[] _lastVariances = new double[size];
    private readonly bool[] _isSkipped = new bool[measured.Length];
    private bool _isResting;

    public int Size => size;

    public int[] Measured => measured;

    /// <summary>F.</summary>
    public double[] Transition { get; } = new double[size * size];

    /// <summary>The variance that each component gains in a step.</summary>
    public double[] ProcessNoise { get; } = new double[size];

    /// <summary>The bounds that whoever adapts the process noise must keep.</summary>
    public double[] LeastProcessNoise { get; } = new double[size];

    public double[] MostProcessNoise { get; } = [.. Enumerable.Repeat(double.PositiveInfinity, size)];

    public double[] MeasurementNoise { get; } = new double[measured.Length];

    /// <summary>The covariance of the estimate, once the measurements are taken in.</summary>
    public double[] Covariance { get; } = new double[size * size];

    /// <summary>The same a step earlier.</summary>
    public double[] EarlierCovariance { get; } = new double[size * size];

    /// <summary>The variance of each measurement's innovation, given the measurements before it.</summary>
    public double[] InnovationVariance { get; } = new double[measured.Length];

    /// <summary>The standard deviation of a measurement about its prediction, before any other is taken in.</summary>
    public double PredictedDeviation(int measurement) =>
        Math.Sqrt(_predicted[measured[measurement] * (size + 1)] + MeasurementNoise[measurement]);

    /// <summary>Says which components are read. The others get no gain, and an infinite variance.</summary>
    public void Read(ReadOnlySpan<bool> isRead)
    {
        for (int k = 0; k < measured.Length; k++)
        {
            _isResting &= _isSkipped[k] != isRead[measured[k]];
            _isSkipped[k] = !isRead[measured[k]];
        }
    }

    /// <summary>How far a measurement's innovation moves each component.</summary>
    public ReadOnlySpan<double> Gain(int measurement) => _gains.Column(measurement);

    /// <summary>Takes a measurement's innovation into an estimate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Apply(int measurement, double innovation, Vec estimate) => _gains.AddTo(estimate, innovation, measurement);

    /// <summary>
    /// One step back of the smoother's adjoint r: from Fᵀr of the step after, and this step's innovations, each over its variance.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddToAdjoint(Vec adjoint, ReadOnlySpan<double> scaledInnovations)
    {
        for (int k = measured.Length - 1; k >= 0; k--)
        {
            adjoint.Add(measured[k], scaledInnovations[k] - _gains.Dot(k, adjoint));
        }
    }

    /// <summary>Call it after changing the transition or a noise.</summary>
    public void Wake() => _isResting = false;

    /// <summary>One step of the Riccati recursion; false while that rests.</summary>
    public bool Advance()
    {
        if (_isResting)
        {
            return false;
        }

        Predict();
        Correct();
        return true;
    }

    /// <summary>Raises a component's process noise, in this step's prediction too. <see cref="Correct"/> must follow.</summary>
    public void Raise(int component, double variance)
    {
        double rise = Math.Max(Math.Min(variance, MostProcessNoise[component]) - ProcessNoise[component], 0);
        ProcessNoise[component] += rise;
        _predicted[component * (size + 1)] += rise;
    }

    /// <summary>Works out the gains and the covariance from the prediction's.</summary>
    public void Correct()
    {
        Span<double> p = Covariance, row = stackalloc double[size];
        _predicted.CopyTo(p);
        for (int k = 0; k < measured.Length; k++)
        {
            int at = measured[k];
            Span<double> gain = _gains.Column(k);
            if (_isSkipped[k])
            {
                gain.Clear();
                InnovationVariance[k] = double.PositiveInfinity;
                continue;
            }

            p.Slice(at * size, size).CopyTo(row);
            double variance = InnovationVariance[k] = Math.Max(row[at], 0) + MeasurementNoise[k] + 1e-290;
            Dense.SetScaled(gain, 1 / variance, row);
            for (int i = 0; i < size; i++)
            {
                Dense.AddScaled(p.Slice(i * size, size), -gain[i], row);
            }

            // By subtraction, these would lose all their digits where the sensor is exact.
            for (int i = 0; i < size; i++)
            {
                p[(at * size) + i] = p[(i * size) + at] = gain[i] * MeasurementNoise[k];
            }
        }

        _isResting = true;
        for (int i = 0; i < size; i++)
        {
            double variance = p[i * (size + 1)] = Math.Max(p[i * (size + 1)], 1e-12 * _predicted[i * (size + 1)]);
            _isResting &= Math.Abs(variance - _lastVariances[i]) <= Converged * variance;
            _lastVariances[i] = variance;
        }
    }

    private void Predict()
    {
        Span<double> work = stackalloc double[size * size];

        Covariance.CopyTo(EarlierCovariance, 0);

        // FPFᵀ = F(FP)ᵀ, since P is symmetric.
        Dense.Multiply(_predicted, Transition, Covariance, size, size);
        Dense.Transpose(work, _predicted, size);
        Dense.Multiply(_predicted, Transition, work, size, size);
        Dense.Symmetrize(_predicted, size);
        for (int i = 0; i < size; i++)
        {
            _predicted[i * (size + 1)] += ProcessNoise[i];
        }
    }
}
