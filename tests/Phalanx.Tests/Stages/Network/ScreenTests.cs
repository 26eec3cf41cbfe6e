using Phalanx.Control;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Stages.Network;

public class ScreenTests
{
    private static readonly Formation Paper = PaperExample.Create(attackSize: 0) with { Duration = 15 };

    public static IEnumerable<object[]> LiesAndLiars => Dozen.Lies(0).Keys.Select((lie, k) => new object[] { lie, 1 + (k % 6) });

    [Theory]
    [InlineData(MessagePart.State, 0, true, 0.01)]
    [InlineData(MessagePart.State, 0, false, 0.01)]
    [InlineData(MessagePart.Drift, 2, true, 0.3)]
    [InlineData(MessagePart.Input, 2, true, 0.3)]
    [InlineData(MessagePart.LeaderState, 0, true, 0.2)]
    [InlineData(MessagePart.LeaderRate, 2, true, 0.3)]
    public void AFalseNumberOnOneLinkIsNamedAndMovesNobody(MessagePart part, int entry, bool relays, double within)
    {
        RunResult result = Simulator.Run(Paper.With(options => options with { Relay = relays }) with { Attacks = [Lie(2, part, entry)] });
        Assert.InRange(result.SteadyError!.Value, 0, 0.02);
        Accusation accusation = Assert.Single(Accusation.Among(result.Agents));
        Assert.Equal((1, 2), (accusation.Sender, Assert.Single(accusation.Accusers)));
        Assert.InRange(accusation.Time, 8, 8 + within);
    }

    [Fact]
    public void ASuspectIsLetBackInOnceItAgrees()
    {
        List<double> leftOut = [];
        Simulator.Run(Paper with { Duration = 11, Attacks = [Lie(2) with { End = 9 }] }, now =>
            leftOut.AddRange(now.Followers[1].Controller!.LeftOut.Select(_ => now.Time)));
        Assert.Equal(8, leftOut[0]);
        Assert.Equal(9.25, leftOut[^1], 0.02);
    }

    [Fact]
    public void ALieToldWhileTheTeamIsScatteredIsLeftOutLaterToo() =>
        Assert.InRange(Simulator.Run(Paper with { Attacks = [Lie(2) with { Start = 1 }] }).SteadyError!.Value, 0, 0.02);

    [Fact]
    public void TheLeadersLinkIsScreenedToo()
    {
        RunResult result = Simulator.Run(Paper with { Attacks = [Lie(2) with { From = [0], Targets = [1] }] });
        Assert.InRange(result.SteadyError!.Value, 0, 0.02);
        Assert.Equal([new(0, 8)], result.Agents[0].Suspects);
    }

    [Theory]
    [InlineData(MessagePart.State, 0)]
    [InlineData(MessagePart.Drift, 8)]
    [InlineData(MessagePart.LeaderRate, 0)]
    [InlineData(MessagePart.LeaderRate, 8)]
    public void TheLargestNumbersLeaveNoTrace(MessagePart part, double start)
    {
        LinkAttack wild = Lie(1e300, part, 2) with { Start = start, End = start + 0.1 };
        Assert.InRange(Simulator.Run(Paper with { Attacks = [wild] }).SteadyError!.Value, 0, 0.02);
    }

    [Theory]
    [MemberData(nameof(LiesAndLiars))]
    public void OneLiarMovesNobodyOnAGraphThatToleratesIt(string lie, int liar)
    {
        (RunResult result, double farthest) = Dozen.Run(Dozen.Create() with { Duration = 9, Attacks = Dozen.Lies(5, liar)[lie] }, from: 5);
        Assert.InRange(farthest, 0, 0.05);
        Assert.All(Accusation.Among(result.Agents), accusation => Assert.Equal(liar, accusation.Sender));
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(2, true)]
    public void TwoThatForgeTheSameNewsAreOutvotedOnlyIfAllowedFor(int allowedFor, bool holds)
    {
        Formation formation = Dozen.Create(allowedFor) with { Duration = 9, Attacks = Dozen.Lies(5, 1, 2)["The same drift in the news"] };
        Assert.Equal(holds, Dozen.Run(formation, from: 5).Farthest < 0.3);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.01, 0.3)]
    public void AnAgentThatIsPushedAwayIsNoLiarAndDragsNobodyAlong(double noise, double lost)
    {
        double pushed = 0, others = 0;
        ActuatorAttack push = new((_, _, _, _, signal) => signal[0] = 60) { Start = 8, End = 10, Targets = [2] };
        RunResult result = Simulator.Run(
            Paper with { MeasurementNoise = [noise, noise, noise, noise], Attacks = [push, new DropoutAttack(lost)] },
            now =>
            {
                double[] errors =
                    [.. now.Followers.Select(one => now.Time < 8 ? 0 : Math.Abs(one.State[0] - one.Offset[0] - now.Leader[0]))];
                pushed = Math.Max(pushed, errors[1]);
                others = Math.Max(others, errors.Where((_, index) => index != 1).Max());
            });
        Assert.All(result.Agents, agent => Assert.Empty(agent.Suspects));
        Assert.True(pushed > 30 && others < 1, $"{pushed}, {others}");
    }

    private static LinkAttack Lie(double size, MessagePart part = MessagePart.State, int entry = 0) =>
        new((_, _, _, _, signal) => signal[entry] = size) { Part = part, Start = 8, From = [1], Targets = [2] };
}
