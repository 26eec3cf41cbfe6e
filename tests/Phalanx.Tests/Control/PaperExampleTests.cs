using Phalanx.Control;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Control;

public class PaperExampleTests
{
    public static TheoryData<double> Scales => [.. PaperExample.Scales];

    [Theory]
    [MemberData(nameof(Scales))]
    public void TheDefaultsSettleInTimeAndRaiseTheAlarm(double scale)
    {
        RunResult result = Simulator.Run(PaperExample.Create(scale));
        Assert.InRange(result.SettlingTime!.Value, 0, 4.0);
        Assert.InRange(result.SteadyError!.Value, 0, 0.03);
        Assert.InRange(result.PeakInput, 0, Math.BitDecrement(40.0));
        Assert.All(result.Agents, agent => Assert.InRange(agent.AlarmTime!.Value, 8, 8.5));
    }

    [Theory]
    [MemberData(nameof(Scales))]
    public void WithoutAnAttackThereIsNoAlarm(double scale) =>
        Assert.All(Simulator.Run(PaperExample.Create(scale, attackSize: 0)).Agents, agent => Assert.Null(agent.AlarmTime));

    [Fact]
    public void TenTimesTheInitialErrorStillSettles() => Assert.InRange(Simulator.Run(PaperExample.Create(10)).SettlingTime!.Value, 0, 8);

    [Fact]
    public void WithoutAControllerThePlantEndsWhereTheReferenceDoes()
    {
        double[] leader = [], follower = [];
        RunResult result = Simulator.Run(
            PaperExample.Create(controller: PaperExample.Controller with { Kind = ControllerKind.None }),
            now => (leader, follower) = (now.Leader.ToArray(), now.Followers[0].State.ToArray()));
        Assert.Equal([3.438024, -7.581459, 1.381227, -0.185673], leader, (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.Equal([5.195338, -7.340010, 0.599158, -0.453124], follower, (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.Equal(52.8208, result.InitialError, 1e-4);
    }

    [Fact]
    public void ThePrintedLawEndsWhereAnIndependentVersionDoes()
    {
        RunResult result = Simulator.Run(PaperExample.Create(controller: PaperExample.PrintedLaw));
        Assert.Equal([54.39, 49.35, 48.15, 47.80, 49.15, 55.12], result.Agents[0].Weights, (a, b) => Math.Abs(a - b) < 0.05);
        Assert.Equal(1.61, result.SteadyError!.Value, 0.01);
    }

    [Fact]
    public void ThePrintedLawFailsOpenlyWhenItsWeightsOverflow()
    {
        RunResult result = Simulator.Run(PaperExample.Create(controller: PaperExample.PrintedLaw with { Learning = new() { Gain = 1e6 } }));
        Assert.Equal(RunStatus.Diverged, result.Status);
        Assert.Contains("learning.gain", result.Failure!.Message);
    }

    [Theory]
    [InlineData(ControllerKind.Riccati)]
    [InlineData(ControllerKind.FixedTime)]
    public void TheBaselinesSettleToo(ControllerKind kind) =>
        Assert.InRange(
            Simulator.Run(PaperExample.Create(controller: PaperExample.Controller with { Kind = kind })).SettlingTime!.Value, 0, 4);

    [Fact]
    public void TheFixedTimeProtocolsSettlingTimeLevelsOff()
    {
        static double Settling(ControllerKind kind, double start)
        {
            Formation mass = KnownAnswers.Single(
                FunctionPlant.Linear([[0, 1], [0, 0]], [[0], [1]]), [start, 0], 1e30, 40, 0.002,
                new() { Kind = kind, Gain = [[1, 1.732]] });
            return Simulator.Run(mass with { SettlingRadius = 1e-3 }).SettlingTime!.Value;
        }

        double Growth(ControllerKind kind) => Settling(kind, 1e8) - Settling(kind, 1e5);
        Assert.InRange(Growth(ControllerKind.FixedTime), -2, Growth(ControllerKind.Linear) / 3);
    }
}
