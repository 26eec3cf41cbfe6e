using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Files.Tests;

/// <summary>The default controller on the paper's example, with sensors and actuators that it is not told about.</summary>
public class ImperfectHardwareTests
{
    [Theory]
    [InlineData(0.1, "noise.measurement=0.01")]
    [InlineData(0.4, "noise.measurement=0.05")]
    [InlineData(0.3, "noise.measurement=[0.002,0.002,0.2,0.2]")]
    [InlineData(0.3, "noise.measurement=0.002", "model.measured=['px','py']", "followers.nominal_drift=['vx','vy',0,0]")]
    public void NoiseCostsLittle(double steadyError, params string[] settings)
    {
        RunResult result = Run(settings);
        Assert.InRange(result.SteadyError!.Value, 0, steadyError);
        Assert.InRange(result.Cost, 0, 21_000);
    }

    [Fact]
    public void EveryFollowerNoticesTheAttackThroughNoise() =>
        Assert.All(Run("noise.measurement=0.001", "time.duration=9").Agents, agent => Assert.InRange(agent.AlarmTime!.Value, 8, 8.5));

    [Fact]
    public void LagAndDelayAreFoundAndAllowedFor()
    {
        RunResult result = Run("actuator.lag=0.04", "actuator.delay=0.02");
        Assert.InRange(result.SettlingTime!.Value, 0, 5);
        Assert.InRange(result.SteadyError!.Value, 0, 0.2);
        Assert.All(result.Agents, agent => Assert.Equal(0.06, agent.Model!.Delay + agent.Model.Lag, 0.015));
    }

    [Theory]
    [InlineData("actuator.rate_limit=400")]
    [InlineData("actuator.dead_zone=1")]
    public void AMildRateLimitOrADeadZoneIsBorne(string setting)
    {
        // Now and then a rate limit is fitted as a long lag, and that follower then wanders about the settling radius.
        Assert.InRange(Enumerable.Range(0, 4).Count(seed => Run(setting, $"seed={seed}").SettlingTime <= 8), 3, 4);
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(2)]
    public void AWrongGainIsFoundAndIsNoAttack(double told)
    {
        RunResult result = Run(
            "time.duration=7",
            "followers.input_matrix=[[0,0],[0,0],[1,0],[0,1]]",
            FormattableString.Invariant($"followers.nominal_input_matrix=[[0,0],[0,0],[{told},0],[0,{told}]]"));
        Assert.Equal(RunStatus.Settled, result.Status);
        Assert.All(result.Agents, agent =>
        {
            Assert.Null(agent.AlarmTime);
            Assert.All(agent.Model!.InputGain!, gain => Assert.Equal(1, gain * told, 0.05));
        });
    }

    private static RunResult Run(params string[] settings) =>
        Simulator.Run(ScenarioSource.FromExample("paper").With(settings).Load().Formation);
}
