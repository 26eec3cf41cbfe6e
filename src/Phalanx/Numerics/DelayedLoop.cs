using Complex = System.Numerics.Complex;

namespace Phalanx.Numerics;

/// <summary>
/// The linear loop ẋ = Ax + Bv, where v is the held command u = -Kx after a <see cref="Latency"/>. With the lag among the states
/// and a delay of d periods and a fraction, it is exactly ξ⁺ = Φξ + Γ₀u[k - d] + Γ₁u[k - d - 1]. Stability is read from
/// χ(z) = det(zI - Φ + z⁻ᵈ(Γ₀ + Γ₁/z)K) on the unit circle, so a delay of thousands of periods needs no larger matrix.
/// </summary>
internal sealed class DelayedLoop
{
    /// <summary>A lag below this share of a period acts as a delay does.</summary>
    private const double ShortestLag = 1e-3;

    /// <summary>The most that χ may change, relatively, in one step along the circle: too little to hide a turn.</summary>
    private const double LargestChange = 0.3;
    private const double ShortestArc = 1e-13;
    private const int MostArcs = 20_000;
    private const double WidestMargin = 1024;
    private readonly int _states;
    private readonly int _size;
    private readonly double _wholePeriods;
    private readonly double[] _transition;
    private readonly double[] _newer;
    private readonly double[] _older;
    private readonly double[] _newerFeedback;
    private readonly double[] _olderFeedback;
    private readonly Complex[] _matrix;

    public DelayedLoop(int states, ReadOnlySpan<double> a, ReadOnlySpan<double> b, Latency latency, double period)
    {
        int inputs = b.Length / states;
        latency = latency.Lag < ShortestLag * period ? new(latency.Total) : latency;
        _states = states;
        _size = latency.Lag > 0 ? states + inputs : states;
        double[] drift = new double[_size * _size], input = new double[_size * inputs];
        for (int i = 0; i < states; i++)
        {
            a.Slice(i * states, states).CopyTo(drift.AsSpan(i * _size));
            b.Slice(i * inputs, inputs).CopyTo(latency.Lag > 0 ? drift.AsSpan((i * _size) + states) : input.AsSpan(i * inputs));
        }

        for (int i = states; i < _size; i++)
        {
            drift[(i * _size) + i] = -1 / latency.Lag;
            input[(i * inputs) + i - states] = 1 / latency.Lag;
        }

        SampledLatency sampled = new(latency, period);
        _wholePeriods = sampled.WholeSteps;
        SampledLoop whole = new(_size, inputs, period);
        SampledLoop rest = new(_size, inputs, (1 - sampled.Fraction) * period);
        whole.SetPlant(drift, input);
        rest.SetPlant(drift, input);
        _transition = whole.Transition.ToArray();
        _newer = rest.HeldInput.ToArray();
        _older = whole.HeldInput.ToArray();
        Dense.AddScaled(_older, -1, _newer);
        _newerFeedback = new double[_size * states];
        _olderFeedback = new double[_size * states];
        _matrix = new Complex[_size * _size];
    }

    /// <summary>
    /// Whether the loop is stable under multiplier·K. By the argument principle it is so if χ makes half a turn for each state along
    /// the upper half of the circle. A root too near the circle to tell counts as unstable.
    /// </summary>
    public bool IsStable(ReadOnlySpan<double> gain, double multiplier = 1)
    {
        Dense.Multiply(_newerFeedback, _newer, gain, _size, _states);
        Dense.Multiply(_olderFeedback, _older, gain, _size, _states);
        Complex before = LogCharacteristic(0, multiplier);
        double angle = 0, turned = 0, arc = 1e3 * ShortestArc;
        for (int arcs = 0; arcs < MostArcs && arc > ShortestArc && angle < Math.PI; arcs++)
        {
            double next = Math.Min(angle + arc, Math.PI);
            Complex after = LogCharacteristic(next, multiplier);
            double turn = Math.IEEERemainder(after.Imaginary - before.Imaginary, Math.Tau);
            double change = Math.Abs(turn) + Math.Abs(after.Real - before.Real);
            if (change < LargestChange)
            {
                turned += turn;
                angle = next;
                before = after;
            }

            arc *= change < LargestChange / 2 ? 1.7 : change < LargestChange ? 1 : 0.4;
        }

        return angle == Math.PI && Math.Round(turned / Math.PI) == _size;
    }

    /// <summary>The factors on a stable gain between which the loop stays stable. Low is 0 if no factor tried was too small.</summary>
    public (double Low, double High) GainMargin(ReadOnlySpan<double> gain)
    {
        double low = LastStableFactor(gain, 1 / Math.Sqrt(2));
        return (low > 1 / WidestMargin ? low : 0, Math.Min(LastStableFactor(gain, Math.Sqrt(2)), WidestMargin));
    }

    private double LastStableFactor(ReadOnlySpan<double> gain, double ratio)
    {
        double factor = 1;
        for (int refinement = 0; refinement < 5; refinement++, ratio = Math.Sqrt(ratio))
        {
            while (factor is > 1 / WidestMargin and < WidestMargin && IsStable(gain, factor * ratio))
            {
                factor *= ratio;
            }
        }

        return factor;
    }

    /// <summary>log χ(exp(i·angle)), by Gaussian elimination; χ itself may underflow.</summary>
    private Complex LogCharacteristic(double angle, double multiplier)
    {
        Complex z = Complex.FromPolarCoordinates(1, angle);
        Complex newer = Complex.FromPolarCoordinates(multiplier, -angle * _wholePeriods), older = newer * Complex.Conjugate(z);
        for (int i = 0; i < _size; i++)
        {
            for (int j = 0; j < _size; j++)
            {
                int at = (i * _states) + j;
                _matrix[(i * _size) + j] = (i == j ? z : 0) - _transition[(i * _size) + j]
                    + (j < _states ? (newer * _newerFeedback[at]) + (older * _olderFeedback[at]) : 0);
            }
        }

        Complex sum = 0;
        for (int k = 0; k < _size; k++)
        {
            sum += new Complex(0, SwapInPivot(k) ? Math.PI : 0) + Complex.Log(_matrix[(k * _size) + k]);
            for (int i = k + 1; i < _size; i++)
            {
                Complex factor = _matrix[(i * _size) + k] / _matrix[(k * _size) + k];
                for (int j = k + 1; j < _size; j++)
                {
                    _matrix[(i * _size) + j] -= factor * _matrix[(k * _size) + j];
                }
            }
        }

        return sum;
    }

    private bool SwapInPivot(int column)
    {
        int best = column;
        for (int i = column + 1; i < _size; i++)
        {
            best = _matrix[(i * _size) + column].Magnitude > _matrix[(best * _size) + column].Magnitude ? i : best;
        }

        for (int j = column; j < _size && best != column; j++)
        {
            (_matrix[(best * _size) + j], _matrix[(column * _size) + j]) = (_matrix[(column * _size) + j], _matrix[(best * _size) + j]);
        }

        return best != column;
    }
}
