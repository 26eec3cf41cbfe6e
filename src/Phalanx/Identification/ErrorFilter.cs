using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// The Kalman filter of a row's errors from window to window: the difference of two blocks' sensor noise, a white part, and a drift
/// that wanders. Its innovations are independent and equally large, as least squares assumes, and hold no constant.
/// </summary>
internal sealed class ErrorFilter(int capacity)
{
    /// <summary>The kinds of error that are tried: from clean data with a rough or a smooth drift, to data that are all noise.</summary>
    public static readonly Shape[] Shapes =
        [new(0.25), new(0.1, Persistence: 0.9), new(1), new(2), new(4), new(8), new(16), new(32), new(96)];
    private readonly InnovationStep[] _gains = new InnovationStep[capacity];
    private double _logVariances;

    /// <summary>The number of windows. The first gives no innovation, since it only finds the constant.</summary>
    public int Count { get; private set; }

    public Shape Current { get; private set; }

    /// <summary>The variance of the latest drift, in units of that of an innovation.</summary>
    public double ConstantVariance { get; private set; }

    public ReadOnlySpan<InnovationStep> Steps => _gains.AsSpan(0, Count);

    /// <summary>Works out the gains. Variances are in units of the sensor noise's, and times in steps.</summary>
    public void Prepare(WindowStore windows, Shape shape, int count)
    {
        Count = count;
        Current = shape;
        _logVariances = 0;
        double white = 1 / (shape.TimeScale * shape.TimeScale), noise = 0, shared = 0, drift = 0, lastScale = 0, scales = 1;
        for (int k = 0; k < count; k++)
        {
            WindowStore.Window window = windows[k];
            double steps = window.Steps, perStep = 1 / steps, next = 1.0 / window.LastBlock;
            bool isCut = k == 0 || window.Gap > 0;
            noise = isCut ? 1.0 / window.FirstBlock : noise;
            shared = isCut ? 0 : shared;
            drift += white * white * window.Roughness * (steps + window.Gap) * (steps + window.Gap);
            double others = ((noise + next) * perStep * perStep) + (0.5 * white * window.Roughness * perStep);
            if (k == 0 || double.IsInfinity(window.Gap))
            {
                _gains[k] = new(FromNoise: 0, ToNoise: 0, ToDrift: 1, Scale: 0, FromBefore: 0);
                noise = next;
                shared = -next * perStep;
                drift = others;
                lastScale = 0;
                continue;
            }

            double variance = others + drift - (2 * shared * perStep), precision = 1 / variance, scale = Math.Sqrt(precision);
            double toNoise = next * perStep * precision, toDrift = (drift - (shared * perStep)) * precision;
            _gains[k] = isCut || lastScale == 0
                ? new(isCut ? 0 : perStep, toNoise, toDrift, scale * Math.Sqrt(1 - (shape.Persistence * shape.Persistence)), 0)
                : new(perStep, toNoise, toDrift, scale, shape.Persistence * lastScale);
            noise = next - (toNoise * toNoise * variance);
            shared = -toNoise * toDrift * variance;
            drift -= toDrift * toDrift * variance;
            lastScale = scale;

            // One logarithm serves several windows.
            scales *= _gains[k].Scale;
            if (k % 8 == 0)
            {
                _logVariances -= 2 * Math.Log(scales);
                scales = 1;
            }
        }

        _logVariances -= 2 * Math.Log(scales);
        ConstantVariance = drift;
    }

    /// <summary>Filters one row's errors.</summary>
    public Innovations Apply(ReadOnlySpan<double> errors)
    {
        double noise = 0, drift = 0, before = 0, last = 0, squares = 1e-300, products = 0;
        for (int k = 0; k < Count; k++)
        {
            InnovationStep gains = _gains[k];
            double innovation = errors[k] - drift + (gains.FromNoise * noise);
            double scaled = (gains.Scale * innovation) - (gains.FromBefore * before);
            noise = gains.ToNoise * innovation;
            drift += gains.ToDrift * innovation;
            squares += scaled * scaled;
            products += scaled * last;
            before = innovation;
            last = scaled;
        }

        return new(squares, ((Count - 1) * Math.Log(squares)) + _logVariances, products / squares, drift);
    }

    /// <summary>A kind of error.</summary>
    /// <param name="TimeScale">Over fewer steps than this the sensor noise prevails, and over more the wandering drift.</param>
    /// <param name="Persistence">The share of one window's change in the drift that goes on in the next.</param>
    public readonly record struct Shape(double TimeScale, double Persistence = 0)
    {
        /// <summary>Whether the sensor noise prevails over a step at least.</summary>
        public bool HasNoise => TimeScale >= 1;
    }

    /// <summary>Their sum of squares, -2 log likelihood, the correlation of neighbouring ones, and the latest drift.</summary>
    public readonly record struct Innovations(double Squares, double Deviance, double Correlation, double Constant);
}
