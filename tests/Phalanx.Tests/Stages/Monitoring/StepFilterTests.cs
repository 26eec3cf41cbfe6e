using Phalanx.Numerics;
using Phalanx.Stages.Monitoring;

namespace Phalanx.Tests.Stages.Monitoring;

public class StepFilterTests
{
    public static TheoryData<int, int> Shapes => new() { { 4, 1 }, { 8, 8 }, { 32, 32 } };

    [Theory]
    [MemberData(nameof(Shapes))]
    public void AStepOnALineIsMeasuredExactly(int before, int age)
    {
        StepFilter filter = new(before, age);
        double[] signal = Samples(filter, k => 7 - (0.3 * k) + (k < before ? 0 : 2));
        Assert.Equal(2, filter.Apply(signal), 1e-7);
        Assert.True(filter.Explains(signal, noise: 0));
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void NoBendAndNoWaveIsTakenForAStep(int before, int age)
    {
        StepFilter filter = new(before, age);
        Assert.DoesNotContain(Enumerable.Range(1, filter.Length - 3), at => filter.Explains(Samples(filter, k => Math.Max(k - at, 0)), 0));
        Assert.False(filter.Explains(Samples(filter, k => Math.Sin(2 * Math.Tau * (k + 0.5 - before) / filter.Length)), 0));
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void TheNoiseGainIsTheVarianceThatDifferencesOfWhiteNoiseLeave(int before, int age)
    {
        StepFilter filter = new(before, age);
        SeededRandom random = new(0, "noise");
        double variance = Enumerable.Range(0, 4000).Average(_ =>
        {
            double[] noise = [.. Enumerable.Range(0, filter.Length + 1).Select(_ => random.Normal())];
            return Math.Pow(filter.Apply(Samples(filter, k => noise[k + 1] - noise[k])), 2);
        });
        Assert.Equal(1, variance / filter.NoiseGain, 0.08);
    }

    [Fact]
    public void TheThresholdIsTheNormalQuantileOfTheRate() => Assert.Equal(5.9978, FalseAlarms.Deviations, 0.01);

    private static double[] Samples(StepFilter filter, Func<int, double> signal) => [.. Enumerable.Range(0, filter.Length).Select(signal)];
}
