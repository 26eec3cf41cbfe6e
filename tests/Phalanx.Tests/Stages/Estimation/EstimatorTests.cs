using Phalanx.Numerics;
using Phalanx.Signals;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Stages.Estimation;

public class EstimatorTests
{
    /// <summary>Kalata's α-β filter is the Riccati solution for a double integrator: β² = λ²(1 - α), and β = α²/(2 - α) here.</summary>
    [Theory]
    [InlineData(0.01)]
    [InlineData(0.3)]
    [InlineData(5)]
    public void TheGainOnADoubleIntegratorIsTheRiccatiSolution(double ratio)
    {
        KalmanGains gains = new(2, [0]);
        new double[] { 1, 1, 0, 1 }.CopyTo(gains.Transition, 0);
        (gains.ProcessNoise[1], gains.MeasurementNoise[0]) = (ratio * ratio, 1);
        for (int step = 0; step < 2000; step++)
        {
            gains.Wake();
            gains.Advance();
        }

        (double alpha, double beta) = (gains.Gain(0)[0], gains.Gain(0)[1]);
        Assert.Equal(ratio * ratio * (1 - alpha), beta * beta, 1e-9);
        Assert.Equal(alpha * alpha / (2 - alpha), beta, 1e-9);
    }

    /// <summary>Neither noise is told. For ẋ = u + noise, the prediction's variance P solves P² = q(P + r).</summary>
    [Theory]
    [InlineData(0.0004)]
    [InlineData(0.01)]
    public void TheFoundGainIsTheRiccatiGainAndTheErrorsMatchTheCovariance(double process)
    {
        const double Step = 0.01, Noise = 0.01;
        Formation formation = KnownAnswers.Single(FunctionPlant.Linear([[0]], [[1]]), [1], 10, 200, Step, new()) with
        {
            MeasurementNoise = [Noise],
            ProcessNoise = [process],
        };
        double errors = 0, variances = 0, gains = 0, count = 0;
        void Watch(Snapshot now)
        {
            FilteredState estimator = now.Followers[0].Controller!.Belief.Filtered;
            if (now.Time > 20)
            {
                errors += Math.Pow(estimator.State[0] - now.Followers[0].State[0], 2);
                variances += estimator.Gains.Covariance[0];
                gains += estimator.Gains.Gain(0)[0];
                count++;
            }
        }

        // One run's gain varies by about 5%.
        for (int seed = 0; seed < 3; seed++)
        {
            Simulator.Run(formation with { Seed = seed }, Watch);
        }

        double q = process * Step, r = Noise * Noise, p = (q + Math.Sqrt((q * q) + (4 * q * r))) / 2;
        Assert.Equal(1, gains / count / (p / (p + r)), 0.15);
        Assert.Equal(1, errors / variances, 0.15);
    }

    [Fact]
    public void AnExactSensorIsLeftAlone() => Simulator.Run(PaperExample.Create() with { Duration = 10 }, now =>
    {
        for (int j = 0; j < 4; j++)
        {
            Assert.Equal(now.Followers[0].State[j], now.Followers[0].Controller!.Belief.Filtered.State[j], 1e-3);
        }
    });
}
