using Phalanx.Numerics;

namespace Phalanx.Files.Export;

/// <summary>
/// The process noise that an adapting filter used through a run. At rest it ends next to none, and fixed gains for that would never
/// follow the next surprise.
/// </summary>
internal sealed class FilterHistory
{
    private const int MostSteps = 20_000;
    private KalmanGains? _last;
    private double[] _sum = [];
    private int _steps;

    /// <summary>From the last noise, at 0, to the run's mean, at 1, and beyond; in the order in which to try them.</summary>
    public static double[] Paces { get; } = [1, 0.5, 0, 0.75, 1.25];

    public void Add(KalmanGains gains)
    {
        _sum = _last is null ? new double[gains.Size] : _sum;
        (_last, _steps) = (gains, _steps + 1);
        Dense.AddScaled(_sum, 1, gains.ProcessNoise);
    }

    /// <summary>The gains that the last model converges to at some pace, with every sensor read.</summary>
    public KalmanGains Fixed(double pace)
    {
        KalmanGains last = _last!, gains = new(last.Size, last.Measured);
        last.Transition.CopyTo(gains.Transition, 0);
        last.MeasurementNoise.CopyTo(gains.MeasurementNoise, 0);
        last.Covariance.CopyTo(gains.Covariance, 0);
        foreach ((int i, double noise) in last.ProcessNoise.Index())
        {
            double mean = _sum[i] / _steps;
            gains.ProcessNoise[i] = noise > 0 && double.IsFinite(mean) ? noise * Math.Pow(mean / noise, pace) : noise;
        }

        for (int step = 0; step < MostSteps && gains.Advance(); step++)
        {
            if (step < MostSteps / 20)
            {
                gains.Wake();
            }
        }

        return gains;
    }
}
