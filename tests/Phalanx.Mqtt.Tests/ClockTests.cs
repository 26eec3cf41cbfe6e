using Phalanx.Mqtt.Protocol;
using Phalanx.Mqtt.Tests.Support;

namespace Phalanx.Mqtt.Tests;

/// <summary>The leader moves at 0.5 m/s, so each step of misalignment costs 25 mm.</summary>
public sealed class ClockTests
{
    private const double InPlace = 0.1;

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(0, 1, 2)]
    public void ATeamFormsAgainAfterARestartFromStepZero(params int[] restarted)
    {
        Field field = new();
        field.Run(20);
        Array.ForEach(restarted, id => field.Reboot(id, 2));
        field.Run(15);

        Assert.InRange(field.Run(5), 0, InPlace);
        long Booted(int id) => restarted.Contains(id) ? 440 : 0;
        Assert.All([1, 2], id => Assert.Equal(new(id - 1, Hearing.Live, Booted(id - 1) - Booted(id)), field.StatusOf(id).Neighbors[0]));
        Assert.Equal(restarted.Length == 1, field.Log.Any(line => line.Contains("440 steps")));
        Assert.Equal(2, field.Log.Count(line => line.Contains("afresh")));
    }

    [Theory]
    [InlineData(-73, -400, 0)]
    [InlineData(0, -306, -611)]
    [InlineData(-10_000_004, 0, -999)]
    [InlineData(-40, -350_000_000_007, -42)]
    public void RobotsThatCountFromTheirOwnBootFormUp(long leader, long first, long second)
    {
        Field field = new();
        (field.Robots[0].Boot, field.Robots[1].Boot, field.Robots[2].Boot) = (leader, first, second);

        Assert.InRange(field.Run(20), 0, 3);
        Assert.InRange(field.Run(5), 0, InPlace);
        Assert.InRange(field.StatusOf(1).Neighbors[0].ClockOffset - ((leader - first) / 10.0), -1, 1);
        Assert.InRange(field.StatusOf(2).Neighbors[0].ClockOffset - ((first - second) / 10.0), -1, 1);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void AClockThatDriftsIsFollowedAndSeldomWaitedForInVain(int ticksPerSecond)
    {
        Field field = new();
        field.Robots[0].Boot = -1000;
        field.Run(15);
        for (int second = 0; second < 60; second++)
        {
            field.Robots[0].Boot += ticksPerSecond;
            Assert.InRange(field.Run(1), 0, InPlace);
        }

        Assert.InRange(field.StatusOf(1).Neighbors[0].ClockOffset - (6 * ticksPerSecond), -101, -99);
        Assert.InRange(field.Agents[1].StepsIncomplete, 0, 75);
    }

    [Fact]
    public void ABacklogOnASharedClockIsNoOffset()
    {
        Field field = new();
        field.Run(10);
        List<Packet> backlog = [];
        field.Tap = packet => backlog.AddRange(packet.Address.Agent == 0 ? [packet] : []);
        field.Passes = (packet, _) => packet.Address.Agent != 0;
        field.Run(2);
        field.Tap = null;
        field.Passes = (_, _) => true;
        backlog.ForEach(field.Publish);
        field.Run(2);

        Assert.Equal(40, backlog.Count);
        Assert.DoesNotContain(field.Log, line => line.Contains("clock"));
    }
}
