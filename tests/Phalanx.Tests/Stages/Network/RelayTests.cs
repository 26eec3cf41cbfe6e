using Phalanx.Control;
using Phalanx.Numerics;
using Phalanx.Simulation;
using Phalanx.Stages.Network;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Stages.Network;

public class RelayTests
{
    private const double Period = 0.02;
    private static readonly StateLayout Scalar = new(new() { States = 1, InputLimit = [1], Period = Period });

    [Theory]
    [InlineData(20, "two-way", 0, 0.1)]
    [InlineData(20, "one-way ring", 0.3, 0.2)]
    [InlineData(50, "one-way", 0, 0.5)]
    public void ALongLineKeepsItsShape(int count, string wiring, double lost, double bound)
    {
        RunResult result = Simulator.Run(LongLine.Create(count, wiring) with { Duration = 40, Attacks = [new DropoutAttack(lost)] });
        Assert.InRange(result.PositionError!.Value, 0, bound);
        Assert.All(result.Agents, agent => Assert.Empty(agent.Suspects));

        // The regulator's gain is 1. Data that the leader's motion has entered would teach one near zero.
        Assert.All(result.Agents, agent => Assert.Equal(1, agent.Gain[0][0], 0.1));
    }

    [Fact]
    public void WithoutItTheLineIsOutOfPlace() =>
        Assert.True(Simulator.Run(LongLine.Create(20, "two-way").With(options => options with { Relay = false })).IsOutOfPlace);

    [Fact]
    public void NewsIsTheLeadersOwnSampleAndAgesByAStepAHop()
    {
        List<double> path = [];
        Simulator.Run(LongLine.Create(5, "two-way") with { Duration = 1 }, now =>
        {
            path.Add(now.Leader[0]);
            if (now.Step == 50)
            {
                AgentMessage[] sent = [.. now.Followers.Select(one => one.Controller!.Observe(new(51, [0, 0], [0, 1])))];
                Assert.Equal([50, 49, 48, 47, 46], sent.Select(message => message.NewsStep));
                Assert.Equal(path[46..].AsEnumerable().Reverse(), sent.Select(message => message.LeaderState[0]));
                Assert.Equal([true, false, false, false, false], sent.Select(message => message.IsNewsConfirmed));
                path.Clear();
            }
        });
        Assert.Empty(path);
    }

    [Fact]
    public void NoEchoKeepsTheNewsOfALostLeaderAlive()
    {
        bool[] hears = [];
        Simulator.Run(
            LongLine.Create(4, "two-way") with { Duration = 3, Attacks = [new DropoutAttack { From = [0], Start = 2 }] },
            now => hears = [.. now.Followers.Select(one => one.Controller!.Team.HearsOfLeader)]);
        Assert.Equal([false, false, false, false], hears);
    }

    [Fact]
    public void ATrueJumpOfTheLeaderIsFollowedAndBlamedOnNobody()
    {
        RunResult result = Simulator.Run(PaperExample.Create(attackSize: 0) with
        {
            Duration = 16,
            Leader = new([0, 0, 0, 0], (t, _, rate) => rate[0] = t is >= 5 and < 5.01 ? 500 : 0),
        });
        Assert.InRange(result.SettlingTime!.Value, 5, 8);
        Assert.All(result.Agents, agent => Assert.Empty(agent.Suspects));
    }

    [Fact]
    public void AParabolaIsCarriedForwardExactly() => Assert.Equal(0, Errors(age: 30, t => 3 + (2 * t) - (5 * t * t)).Last(), 1e-9);

    [Theory]
    [InlineData(3)]
    [InlineData(300)]
    public void TheLeadersNoiseIsAmplifiedByABoundedFactor(int age)
    {
        // Carried forward at its bare rate, it would grow by 1.4 times the age.
        SeededRandom random = new(0, "leader");
        Assert.InRange(Math.Sqrt(Errors(age, _ => 0, random.Normal).Skip(1000).Average(error => error * error)), 1, 25);
    }

    private static IEnumerable<double> Errors(int age, Func<double, double> path, Func<double>? noise = null)
    {
        LeaderTrack track = new(Scalar);
        Forwarded sample = new(1);
        sample.LeaderState[0] = path(-Period);
        for (sample.SampleStep = 0; sample.SampleStep < 3000; sample.SampleStep++)
        {
            double state = path(sample.SampleStep * Period) + (noise?.Invoke() ?? 0);
            sample.LeaderRate[0] = (state - sample.LeaderState[0]) / Period;
            sample.LeaderState[0] = state;
            track.Update(sample, sample.SampleStep + age);
            yield return track.State[0] - path((sample.SampleStep + age) * Period);
        }
    }
}
