using Phalanx.Stages.Limits;

namespace Phalanx.Tests.Stages.Limits;

public class LimiterTests
{
    [Theory]
    [InlineData(0, 3, 10)]
    [InlineData(4, 3, 14)]
    [InlineData(4, -3, 6)]
    public void TheCommandIsTanhInTheRoomBesideTheCentre(double center, double feedback, double room) => Assert.Equal(
        center - (room * Math.Tanh(feedback / room)),
        new Limiter(Cart.Setup).Apply(Cart.Reference(0, 0, center), Cart.Vector(feedback)).Input[0],
        1e-12);

    [Theory]
    [InlineData(3, 1)]
    [InlineData(-30, 10)]
    [InlineData(30, -10)]
    public void AUsersLawIsOnlyCut(double feedback, double expected)
    {
        double input = new Clipper(Cart.Setup).Apply(Cart.Reference(0, 0, center: 4), Cart.Vector(feedback)).Input[0];
        Assert.Equal(expected, input, 1e-12);
        Assert.True(Math.Abs(input) < 10);
    }

    [Fact]
    public void RestIsAsNearZeroAsTheRangeAllows() => Assert.InRange(
        new Limiter(Cart.Setup with { InputLimit = [], InputRange = [new(2, 5)] }).Rest().Input[0], Math.BitIncrement(2), 2.001);
}
