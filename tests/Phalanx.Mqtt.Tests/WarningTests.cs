using Phalanx.Mqtt.Protocol;
using Phalanx.Mqtt.Tests.Support;

namespace Phalanx.Mqtt.Tests;

public sealed class WarningTests
{
    [Fact]
    public void ANeighbourThatIsNeverHeardOrIsLostShowsInTheLogTheStatusAndTheCommand()
    {
        Field field = new();
        Func<Packet, int, bool> deaf = (packet, _) => packet.Address.Agent != 0;
        (string, Hearing)[] stages = [("has never heard the leader", Hearing.Never), ("has lost the leader", Hearing.Lost)];
        foreach ((string warning, Hearing hearing) in stages)
        {
            field.Passes = deaf;
            field.Run(2);
            AssertWarns(field, warning);
            Assert.Equal(hearing, field.StatusOf(1).Neighbors[0].Hearing);

            field.Passes = (_, _) => true;
            field.Run(0.1);
            Assert.Empty(field.Robots[1].Orders[^1].Warnings);
            Assert.Equal(Hearing.Live, field.StatusOf(1).Neighbors[0].Hearing);
            Assert.Contains($"1: no longer so: {warning}.", field.Log);
        }
    }

    [Fact]
    public void CommandsThatAreNotAppliedShowUntilTheyAre()
    {
        Field field = new();
        field.Run(10);
        field.Robots[1].IsPowered = false;
        field.Run(3);
        AssertWarns(field, "its commands are not applied");
        Assert.Empty(field.StatusOf(2).Warnings);

        field.Robots[1].IsPowered = true;
        field.Run(5);
        Assert.Empty(field.StatusOf(1).Warnings);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(5)]
    [InlineData(15)]
    public void CommandsThatAreOnlyLateAreNoWarning(int ticks)
    {
        Field field = new() { Latency = ticks, Noise = 0.001 };
        field.Run(15);
        Assert.DoesNotContain(field.Log, line => line.Contains("warning"));
    }

    private static void AssertWarns(Field field, string warning)
    {
        Assert.Single(field.Log, line => line.StartsWith($"1: warning: {warning}", StringComparison.Ordinal));
        Assert.Equal([warning], field.StatusOf(1).Warnings);
        Assert.Equal([warning], field.Robots[1].Orders[^1].Warnings);
    }
}
