using MathNet.Numerics;
using Phalanx.Games;

namespace Phalanx.Tests.Games;

public class SaturationTests
{
    [Theory]
    [InlineData(1e-7)]
    [InlineData(0.149)]
    [InlineData(-0.152)]
    [InlineData(0.7)]
    [InlineData(-2.5)]
    public void TheEffortIsThePapersIntegral(double z)
    {
        double command = Saturation.Command(z, 40);
        double integral = 2 * 40 * Integrate.GaussLegendre(s => Math.Atanh(s / 40), 0, command, 128);
        Assert.Equal(1, Saturation.Effort(z, Saturation.Command(z, 40), 40) / integral, 1e-9);
        Assert.Equal(1, Saturation.EffortOfCommand(command, 40) / integral, 1e-9);
    }

    [Theory]
    [InlineData(18)]
    [InlineData(-20)]
    [InlineData(1e300)]
    public void AtTheLimitTheCommandIsInsideAndItsCostIsFinite(double z)
    {
        double most = 2 * 40 * 40 * Math.Log(2);
        Assert.InRange(Math.Abs(Saturation.Command(z, 40)), 39.999, Math.BitDecrement(40.0));
        Assert.Equal(most, Saturation.Effort(z, Saturation.Command(z, 40), 40), 1e-6);
        Assert.Equal(most, Saturation.EffortOfCommand(Saturation.Command(z, 40), 40), 1e-6);
        Assert.Equal(most, Saturation.EffortOfCommand(40, 40), 1e-6);
    }
}
