using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Stages.Estimation;

public class SensorJumpTests
{
    private static readonly Formation Paper = PaperExample.Create(attackSize: 0) with { Duration = 14, Positions = [0, 1] };

    [Theory]
    [InlineData(0, 2, 0)]
    [InlineData(0, 2, 0.01)]
    [InlineData(2, 2, 0)]
    [InlineData(2, 0.5, 0)]
    public void AJumpRaisesTheAlarmAndIsTakenOut(int state, double size, double noise)
    {
        RunResult result = Simulator.Run(
            Paper with { MeasurementNoise = [noise, noise, noise, noise], Attacks = [Lie(state, _ => size) with { Start = 6 }] });
        Assert.InRange(result.PositionError!.Value, 0, 0.05);
        Assert.Equal([null, 6, null, null], result.Agents.Select(agent => agent.AlarmTime));
        Assert.Contains(result.Agents[1].Notes, note => note.Contains("sensor jumped", StringComparison.Ordinal));
        Assert.All(result.Agents, agent => Assert.Empty(agent.Suspects));
    }

    [Theory]
    [InlineData(2, 0)]
    [InlineData(0, 0.5)]
    [InlineData(2, 0.5)]
    [InlineData(1e6, 1e6)]
    public void TheJumpThatEndsALieIsLetThrough(double step, double slope)
    {
        bool isAlarmed = true;
        SensorAttack lie = Lie(0, t => step + (slope * (t - 4))) with { Start = 4, End = slope > 1 ? 4.05 : 6 };
        RunResult result = Simulator.Run(Paper with { Duration = 18, Attacks = [lie] }, now => isAlarmed = now.Followers[1].IsAlarmed);
        Assert.InRange(result.PositionError!.Value, 0, 0.05);
        Assert.False(isAlarmed);
    }

    [Fact]
    public void ALieThatChangesByJumpsIsFollowedThroughout()
    {
        SensorAttack lie = Lie(0, t => t < 9 ? 2 : t < 10 ? 0.5 : -3) with { Start = 6, End = 11 };
        Assert.InRange(Simulator.Run(Paper with { Attacks = [lie] }).PositionError!.Value, 0, 0.01);
    }

    [Theory]
    [InlineData(300, 0.01)]
    [InlineData(50, 0.01)]
    [InlineData(300, 0.03)]
    public void AKickIsTrueMotion(double push, double duration)
    {
        ActuatorAttack kick = new((_, _, _, _, signal) => signal[0] = push) { Start = 4, End = 4 + duration, Targets = [2] };
        RunResult result = Simulator.Run(Paper with { Attacks = [kick] });
        Assert.InRange(result.PositionError!.Value, 0, 0.01);
        Assert.DoesNotContain(result.Agents[1].Notes, note => note.Contains("sensor jumped", StringComparison.Ordinal));
    }

    [Fact]
    public void TheCountsOfACoarseEncoderAreNoJumps()
    {
        SensorAttack counts = new((_, _, x, _, signal) => signal[0] = (Math.Round(x[0] * 32) / 32) - x[0]);
        RunResult result = Simulator.Run(PaperExample.Create(scale: 0.2) with { Leader = null, Positions = [0, 1], Attacks = [counts] });
        Assert.InRange(result.PositionError!.Value, 0, 1.0 / 32);
        Assert.All(result.Agents, agent => Assert.DoesNotContain(agent.Notes, note => note.Contains("sensor", StringComparison.Ordinal)));
    }

    private static SensorAttack Lie(int state, Func<double, double> size) =>
        new((_, t, _, _, signal) => signal[state] = size(t)) { Targets = [2] };
}
