using Phalanx.Control;
using Phalanx.Signals;

namespace Phalanx.Tests.Signals;

/// <summary>The follower stands at 0 and the leader moves by 1 a step, so with a gain of 1 the command is where it seems to be.</summary>
public class ClockOffsetTests
{
    private readonly AgentController _controller =
        new(new() { States = 1, InputLimit = [1e9], Period = 0.1 }, new() { Kind = ControllerKind.Linear, Gain = [[1]] });

    private readonly LeaderBeacon _leader = new(1, 1, 0.1);

    [Theory]
    [InlineData(true, false, "-100")]
    [InlineData(false, true, "+100")]
    [InlineData(true, true, null)]
    public void NeighboursAreHeardAgainAfterACounterRestarts(bool followerRestarts, bool leaderRestarts, string? offset)
    {
        for (int now = 0; now < 200; now++)
        {
            long Count(bool restarts) => restarts && now >= 100 ? now - 100 : now;
            double command = Command(Count(followerRestarts), Count(leaderRestarts), now);
            if (offset is null || now is < 100 or >= 100 + ClockOffset.Witnesses - 1)
            {
                Assert.Equal(now, command, 1e-6);
            }
        }

        string[] notes = offset is null ? [] : [$"The clock or delay of agent 0 was made up for, by {offset} steps."];
        Assert.Equal(notes, _controller.Report().Notes);
        Assert.Equal(followerRestarts ? 99 : 199, _controller.Observe(new(followerRestarts ? 100 : 200, [0], [1])).LeaderStep);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(-26)]
    [InlineData(4_000_000_000_000)]
    public void AClockFromAnotherStartIsRealigned(long ahead)
    {
        double[] commands = [.. Enumerable.Range(50, 20).Select(now => Command(now, now + ahead, now))];
        Assert.Equal(Enumerable.Range(54, 16), commands[4..].Select(command => (int)Math.Round(command)));
    }

    [Fact]
    public void ADelayOnASharedClockIsCarriedForwardInstead()
    {
        double[] commands = [.. Enumerable.Range(50, 20).Select(now => Command(now, now - 20, now - 20))];
        Assert.Equal(69, commands[^1], 1e-6);
    }

    [Fact]
    public void StrayMessagesBetweenSoundOnesMoveNothing()
    {
        ClockOffset clock = new(ahead: 2, behind: 2);
        Assert.DoesNotContain(Enumerable.Range(0, 100), now => clock.Observe(now + 500, now) | clock.Observe(now, now));
    }

    private double Command(long own, long leaders, double place)
    {
        _controller.Observe(new(own, [0], [1]));
        return _controller.Step(_leader.Announce(leaders, [place]))[0];
    }
}
