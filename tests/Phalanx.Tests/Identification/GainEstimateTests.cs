using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Tests.Identification;

public class GainEstimateTests
{
    [Theory]
    [InlineData(13)]
    [InlineData(40)]
    [InlineData(150)]
    public void ChanceSeldomGivesADeadInputAnEffect(double information) =>
        Assert.InRange(FitsWithAnEffect(trueGain: 0, information), 0, 3);

    [Theory]
    [InlineData(1, 64)]
    [InlineData(0.5, 256)]
    public void AGainOfEightDeviationsShowsItsEffect(double trueGain, double information) =>
        Assert.InRange(FitsWithAnEffect(trueGain, information), 9_997, 10_000);

    /// <summary>Of 10,000 fits, whose errors are Gaussian. Four deviations are passed by chance in 0.3 of them.</summary>
    private static int FitsWithAnEffect(double trueGain, double information)
    {
        SeededRandom random = new(0, "gain", 0);
        return Enumerable.Range(0, 10_000).Count(_ =>
        {
            GainEstimate estimate = new(inputs: 1);
            estimate.Add(0, trueGain - 1 + (random.Normal() / Math.Sqrt(information)), information);
            estimate.Conclude(g: [0, 1], gains: [1]);
            return estimate.AreAllKnown;
        });
    }
}
