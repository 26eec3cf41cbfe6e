using System.Text;
using System.Text.Json.Nodes;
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
    public void ANeighbourThatLiesShowsUntilItStopsAndItsNewsOfTheLeaderStillServes()
    {
        double lie = 0;
        Packet Falsify(Packet packet)
        {
            if (packet.Address != new Address(1, Subject.Message))
            {
                return packet;
            }

            JsonNode json = JsonNode.Parse(packet.Payload);
            json["state"][0] = (double)json["state"][0] + lie;
            return packet with { Payload = Encoding.UTF8.GetBytes(json.ToJsonString()) };
        }

        Field field = new() { Carries = Falsify, Noise = 0.001 };
        field.Run(15);
        lie = 2;
        Assert.InRange(field.Run(5), 0, 0.05);
        Assert.Contains("finds the messages of", Assert.Single(field.StatusOf(2).Warnings));

        lie = 0;
        field.Run(2);
        Assert.Empty(field.StatusOf(2).Warnings);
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
