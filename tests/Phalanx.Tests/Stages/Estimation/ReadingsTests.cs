using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;
using Phalanx.Stages.Estimation;

namespace Phalanx.Tests.Stages.Estimation;

/// <summary>The estimator alone, on a cart that rolls at a speed of 1 and is read with a noise of 0.001.</summary>
public class ReadingsTests
{
    private const double Noise = 0.001;

    [Theory]
    [InlineData(null, false, 25)]
    [InlineData(null, true, 0)]
    [InlineData(0.1, false, 10)]
    [InlineData(0.1, true, 10)]
    [InlineData(0.0, false, 0)]
    public void TheFollowerCoastsForAsLongAsItMay(double? coast, bool isBlind, int steps)
    {
        int coasted = 0;
        Belief last = Roll(
            300,
            (step, x, v) => step is >= 200 and < 250 ? [double.NaN, isBlind ? double.NaN : v] : [x, v],
            new() { Coast = coast },
            (step, belief) => coasted += step is >= 200 and < 250 && belief.Measured.IsCurrent ? 1 : 0);
        Assert.Equal(steps, coasted);
        Assert.True(last.Measured.IsCurrent);
    }

    [Theory]
    [InlineData("missing")]
    [InlineData("frozen")]
    [InlineData("wild")]
    public void ABadReadingCostsThatSensorAlone(string fault)
    {
        double frozen = 0;
        int end = fault == "missing" ? 220 : 300;
        Belief last = Roll(
            400,
            (step, x, v) => step < 200 || step >= end ? [frozen = x, v]
                : [fault == "missing" ? double.NaN : fault == "frozen" ? frozen : x + 1, v],
            watch: (step, belief) =>
            {
                Assert.Equal(step * Cart.Period, belief.State[0], 5 * Noise);
                Assert.Equal([step < 200 || step >= end, true], belief.Measured.IsRead);
                Assert.Equal(fault == "wild" && step >= 202 && step < end, belief.HasSensorFault);
            });
        Assert.False(last.IsDoubted);
    }

    [Fact]
    public void WithoutDetectionAGateLeavesOutTwoReadingsAndThenOpens() => Roll(
        210,
        (step, x, v) => [x + (step >= 200 ? 1 : 0), v],
        new() { Detect = false },
        (step, belief) => Assert.Equal((step * Cart.Period) + (step >= 202 ? 1 : 0), belief.State[0], 0.01));

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void AWrongFirstReadingGivesNoRate(int wrong)
    {
        Belief last = Roll(
            100,
            (step, x, v) => [x + (step == wrong ? 5 : 0), v],
            watch: (_, belief) => Assert.InRange(belief.Relative.Drift[0], 0, 2));
        Assert.Equal(Noise, last.Noise.Deviation[0], 0.4 * Noise);
    }

    [Fact]
    public void TheNoiseOfHeldReadingsIsFoundAcrossTheirHolds()
    {
        double held = 0;
        Belief last = Roll(3000, (step, x, v) => [held = step % 5 == 0 ? x : held, v]);
        Assert.Equal(5, last.Stride.Slowest);
        Assert.Equal(Noise, last.Noise.Deviation[0], 0.2 * Noise);
    }

    [Fact]
    public void ARoundedSensorThatHadFrozenIsBelievedWhenItThaws()
    {
        double frozen = 0;
        Belief last = Roll(310, (step, x, v) => [frozen = step is >= 200 and < 300 ? frozen : 0.02 * Math.Round(x / 0.02), v]);
        Assert.Equal(3.1, last.State[0], 0.02);
        Assert.False(last.HasSensorFault);
    }

    [Fact]
    public void ARoundedReadingHasTheVarianceOfItsStep()
    {
        Belief last = Roll(300, (_, x, v) => [0.07 * Math.Round(x / 0.07), v]);
        Assert.Equal(0.07 * 0.07 / 12, last.Noise.Rounding[0], 1e-12);
        Assert.Equal((0, false), (last.Noise.Rounding[1], last.HasSensorFault));
    }

    private static Belief Roll(
        int steps, Func<int, double, double, double[]> read, DefenseOptions defense = null, Action<int, Belief> watch = null)
    {
        Design design = Cart.Design();
        design.LastError.Set([1, 1]);
        ModelEstimator estimator = new(Cart.Setup, new() { Defense = defense ?? new() }, design);
        SeededRandom random = new(0, "noise", 0);
        Command rest = new(2, 1);
        for (int step = 0; step <= steps; step++)
        {
            double[] reading = read(step, (step * Cart.Period) + (Noise * random.Normal()), 1 + (Noise * random.Normal()));
            Belief belief = estimator.Update(new(step, reading, Cart.G), rest, design);
            watch?.Invoke(step, belief);
        }

        return estimator.Belief;
    }
}
