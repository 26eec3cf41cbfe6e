using Phalanx.Analysis;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Tests.Numerics;

public class LatencyTests
{
    [Fact]
    public void ALagAnswersAStepAndARampAsInTheTextbook()
    {
        Latency latency = new(Delay: 1, Lag: 2);

        Assert.Equal(3 * (1 - Math.Exp(-2.5)), latency.Respond(acting: 0, command: 3, slope: 0, duration: 5), 1e-14);
        Assert.Equal(5 - 2 + (2 * Math.Exp(-2.5)), latency.Respond(acting: 0, command: 0, slope: 1, duration: 5), 1e-14);
        Assert.Equal(8, new Latency(1).Respond(acting: 0, command: 3, slope: 1, duration: 5));
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.23, 0)]
    [InlineData(0, 0.07)]
    [InlineData(0.23, 0.07)]
    [InlineData(0.3, 0.5)]
    public void TheControllersActuatorModelGivesTheExactMeansOfAStepResponse(double delay, double lag)
    {
        const double Period = 0.1;
        double Integral(double time) => time <= delay ? 0 : time - delay - (lag > 0 ? lag * (1 - Math.Exp((delay - time) / lag)) : 0);
        ActuatorModel actuator = new(1, Period);
        actuator.Set([new(delay, lag)]);
        double[] mean = [0];
        for (int step = 1; step <= 12; step++)
        {
            actuator.Next([1], mean);
            Assert.Equal((Integral(step * Period) - Integral((step - 1) * Period)) / Period, mean[0], 1e-12);

            // All that was commanded acts in the end.
            Assert.Equal((step * Period) - Integral(step * Period), actuator.Pending(0, level: 0), 1e-12);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(5000)]
    public void ADelayedIntegratorHasLevinAndMaysMargin(int periods)
    {
        // x[k + 1] = x[k] - q·x[k - d] is stable for 0 < q < 2 cos(dπ/(2d + 1)).
        double limit = 2 * Math.Cos(periods * Math.PI / ((2 * periods) + 1));
        DelayedLoop loop = new(1, [0], [1], new(Delay: periods), period: 1);

        Assert.True(loop.IsStable([0.999 * limit]));
        Assert.False(loop.IsStable([1.001 * limit]));
        Assert.False(loop.IsStable([-1e-6]));
        Assert.InRange(loop.GainMargin([limit / 3]).High, 2.93, 3);
    }

    [Fact]
    public void ALaggedDoubleIntegratorObeysRouth()
    {
        // τs³ + s² + k₂s + k₁ is stable for k₂ > τk₁.
        DelayedLoop loop = new(2, [0, 1, 0, 0], [0, 1], new(Delay: 0, Lag: 0.5), period: 1e-5);

        Assert.True(loop.IsStable([4, 2.01]));
        Assert.False(loop.IsStable([4, 1.99]));
    }

    [Fact]
    public void TheVerdictIsThatOfTheEigenvaluesWithEveryCommandUnderWayAsAState()
    {
        SeededRandom random = new(0, "loops");
        int stable = 0;
        for (int trial = 0; trial < 300; trial++)
        {
            const int N = 3;
            int whole = trial % 5, size = N + whole + 1;
            double fraction = random.Uniform();
            double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => 0.4 * random.Normal())];
            double[] a = Draw(N * N), b = Draw(N), gain = Draw(N), loop = new double[size * size];
            Dense.AddToDiagonal(a, N, -0.5);
            SampledLoop full = new(N, 1, 1), rest = new(N, 1, 1 - fraction);
            full.SetPlant(a, b);
            rest.SetPlant(a, b);
            for (int i = 0; i < N; i++)
            {
                full.Transition.Slice(i * N, N).CopyTo(loop.AsSpan(i * size));
                loop[(i * size) + size - 1] = full.HeldInput[i] - rest.HeldInput[i];
                Dense.AddScaled(
                    loop.AsSpan((i * size) + (whole > 0 ? size - 2 : 0), whole > 0 ? 1 : N), rest.HeldInput[i], whole > 0 ? [1] : gain);
                loop[(N * size) + i] = gain[i];
            }

            for (int i = N + 1; i < size; i++)
            {
                loop[(i * size) + i - 1] = 1;
            }

            bool isStable = Spectra.Of(loop, size).All(root => root.Magnitude < 1);
            Assert.Equal(isStable, new DelayedLoop(N, a, b, new(whole + fraction), period: 1).IsStable(gain, multiplier: -1));
            stable += isStable ? 1 : 0;
        }

        Assert.InRange(stable, 50, 250);
    }
}
