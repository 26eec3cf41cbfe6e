using Phalanx.Models;
using Phalanx.Tests.Stages;

namespace Phalanx.Tests.Models;

public class OperatingRegionTests
{
    [Theory]
    [InlineData(0, 3)]
    [InlineData(10, 3)]
    [InlineData(100, 3)]
    [InlineData(100, 200)]
    public void WildSamplesDoNotStayInTheRegion(int first, int count)
    {
        OperatingRegion region = new(2);
        for (int step = 0; step < 700; step++)
        {
            region.Observe(Cart.Vector(Math.Cos(step / 100.0) + (step >= first && step < first + count ? 1e6 : 0), 2));
        }

        Assert.Equal(1, region.Extent[0], 1e-3);
        Assert.InRange(region.Radius(region.Farthest), 1, 1.5);
    }

    [Fact]
    public void ALeapThatLastsAndFadesIsPartOfTheRegion()
    {
        OperatingRegion region = new(1);
        for (int step = 0; step < 2000; step++)
        {
            region.Observe(Cart.Vector(step < 100 ? 1 : 100 * Math.Exp((100 - step) / 200.0)));
        }

        Assert.InRange(region.Extent[0], 85, 100);
    }
}
