using Phalanx.Numerics;

namespace Phalanx.Stages.Estimation;

/// <summary>
/// Moves each process noise toward its maximum likelihood, from one batch of innovations after another. The smoother's adjoint r gives
/// the score of component i as Σ rᵢ² - E Σ rᵢ², so the ratio of the two says how far that noise is too small or too large.
/// </summary>
internal sealed class ProcessNoiseFit(KalmanGains gains)
{
    /// <summary>Batches start short, to find the scale soon, and lengthen.</summary>
    private const int ShortestBatch = 8, LongestBatch = 96;

    /// <summary>The ratio goes as about this power of the noise's error, so a full step takes its inverse power.</summary>
    private const double Sensitivity = 0.5;

    /// <summary>A batch with this many independent samples takes half a step.</summary>
    private const double HalfTrust = 4;

    /// <summary>Changes below this logarithm are saved up, so that the gains can rest.</summary>
    private const double LeastChange = 0.3;

    /// <summary>A noise that adds less than this share to its component's variance is too small to lower further.</summary>
    private const double LeastShare = 1e-4;
    private readonly double[] _innovations = new double[LongestBatch * gains.Measured.Length];
    private readonly Vec _seen = new(gains.Size);
    private readonly Vec _vector = new(gains.Size);
    private readonly Vec _next = new(gains.Size);
    private readonly double[] _pending = new double[gains.Size];
    private readonly int[] _gaps = new int[gains.Measured.Length];
    private int _batch = ShortestBatch;
    private int _count;

    /// <summary>Begins again with short batches.</summary>
    public void Restart()
    {
        _batch = ShortestBatch;
        _count = 0;
    }

    /// <summary>Takes in one step's innovations, each over its variance. True if that ended a batch.</summary>
    public bool Add(ReadOnlySpan<double> scaledInnovations)
    {
        Span<double> stored = _innovations.AsSpan(_count * scaledInnovations.Length, scaledInnovations.Length);
        bool isAnyRead = false;
        for (int k = 0; k < stored.Length; k++)
        {
            isAnyRead |= double.IsFinite(gains.InnovationVariance[k]);
        }

        // The batch is judged by its last gains, so innovations are kept in standard deviations. One that follows a gap stands for it.
        for (int k = 0; k < stored.Length && isAnyRead; k++)
        {
            bool isRead = double.IsFinite(gains.InnovationVariance[k]);
            stored[k] = isRead ? scaledInnovations[k] * Math.Sqrt(gains.InnovationVariance[k] * (_gaps[k] + 1)) : 0;
            _gaps[k] = isRead ? 0 : Math.Min(_gaps[k] + 1, _batch);
        }

        if (!isAnyRead || ++_count < _batch)
        {
            return false;
        }

        for (int k = 0; k < stored.Length; k++)
        {
            double scale = 1 / Math.Sqrt(gains.InnovationVariance[k]);
            for (int step = 0; step < _count; step++)
            {
                _innovations[(step * stored.Length) + k] *= scale;
            }
        }

        SumAdjoints();
        AdjustAll();
        _batch = Math.Min(_batch + (_batch / 4), LongestBatch);
        _count = 0;
        return true;
    }

    private void SumAdjoints()
    {
        Vec adjoint = _vector, later = _next;
        later.Clear();
        _seen.Clear();
        for (int step = _count - 1; step >= 0; step--)
        {
            Dense.TransposedProduct(adjoint, gains.Transition, later);
            gains.AddToAdjoint(adjoint, _innovations.AsSpan(step * gains.Measured.Length));
            _seen.AddProducts(adjoint, adjoint);
            later.Set(adjoint);
        }
    }

    /// <summary>E Σ rᵢ², from the innovations that a kick to the component leaves; and for how many steps those last.</summary>
    private (double Sum, double Duration) Expect(int component, ReadOnlySpan<double> transposed)
    {
        int[] measured = gains.Measured;
        Vec error = _vector;
        error.Clear();
        error[component] = 1;
        double sum = 0, total = 0, peak = 0;
        for (int step = 0; step < _count; step++)
        {
            double square = 0;
            for (int k = 0; k < measured.Length; k++)
            {
                double innovation = error[measured[k]];
                square += innovation * innovation / gains.InnovationVariance[k];
                gains.Apply(k, -innovation, error);
            }

            sum += (_count - step) * square;
            total += square;
            peak = Math.Max(peak, square);
            if (step > 4 && square < 1e-4 * peak)
            {
                break;
            }

            Dense.TransposedProduct(_next, transposed, error);
            error.Set(_next);
        }

        return (sum, total / peak);
    }

    private void AdjustAll()
    {
        Span<double> transposed = stackalloc double[gains.Transition.Length];
        Dense.Transpose(transposed, gains.Transition, gains.Size);
        for (int i = 0; i < gains.Size; i++)
        {
            Adjust(i, transposed);
        }
    }

    private void Adjust(int component, ReadOnlySpan<double> transposed)
    {
        if (gains.ProcessNoise[component] == 0)
        {
            return;
        }

        // Near 1 the ratio itself is used, whose mean is right; the logarithm of a mean square is biased.
        (double expected, double duration) = Expect(component, transposed);
        double ratio = _seen[component] / expected, samples = _count / duration;
        double error = ratio > 3 ? 2 + Math.Log(ratio / 3) : ratio < 0.1 ? Math.Log(Math.Max(ratio, 1e-6) / 0.1) - 0.9 : ratio - 1;
        bool isNegligible = gains.ProcessNoise[component] < LeastShare * gains.Covariance[component * (gains.Size + 1)]
            || gains.ProcessNoise[component] <= gains.LeastProcessNoise[component];
        bool counts = double.IsFinite(error) && !(error < 0 && isNegligible);
        _pending[component] += !counts ? 0 : error / Sensitivity * samples / (samples + HalfTrust);
        if (Math.Abs(_pending[component]) > LeastChange)
        {
            double wanted = gains.ProcessNoise[component] * Math.Exp(Math.Min(_pending[component], Math.Log(Math.Max(ratio, 1)) + 2));
            gains.ProcessNoise[component] =
                Math.Min(Math.Max(wanted, gains.LeastProcessNoise[component]), gains.MostProcessNoise[component]);
            _pending[component] = 0;
            gains.Wake();
        }
    }
}
