using Phalanx.Control;
using Phalanx.Simulation;

namespace Phalanx.Tests.Simulation;

public class ForgeryTests
{
    [Fact]
    public void ThePartsCoverEveryNumberOfAMessageOnce()
    {
        AgentMessage message = new(3, 2);
        foreach (MessagePart part in Enum.GetValues<MessagePart>())
        {
            Forgery.Add(message, part, [.. Enumerable.Repeat(7.0, Forgery.SizeOf(part, 3, 2))]);
        }

        double[] numbers =
        [
            .. message.State, .. message.Input, .. message.Drift, .. message.Correction, .. message.LeaderState, .. message.LeaderRate,
            .. message.Exposure, .. message.Effort, .. message.Depth,
        ];
        Assert.All(numbers, number => Assert.Equal(7, number));
        Assert.Equal((6, 6, 6), (message.Step, message.LeaderStep, message.NewsStep));
        Assert.True(message.HasRates && message.IsNewsConfirmed);

        // The sender is the one member that a link cannot change.
        Assert.Equal(Enum.GetValues<MessagePart>().Length + 1, typeof(AgentMessage).GetProperties().Length);
    }

    [Fact]
    public void AReplayPutsAFollowerWhereTheLeaderWas()
    {
        Formation formation = new()
        {
            Duration = 10,
            Step = 0.01,
            Leader = new([0], (_, _, rate) => rate[0] = 2),
            Followers = [new(new Plants.FunctionPlant(1, 1, _ => [2], _ => [1]), [0], [100])],
            Controller = Analysis.Rigs.Linear(5),
            Attacks = [new ReplayAttack(50)],
        };
        Assert.Equal(2 * 0.5, Simulator.Run(formation).PositionError!.Value, 1e-6);
    }
}
