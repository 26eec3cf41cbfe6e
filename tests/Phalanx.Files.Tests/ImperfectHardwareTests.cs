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
    public void NoiseCostsLittle(double steadyError, params string[] settings) => AssertInMost(settings, result =>
    {
        Assert.InRange(result.SteadyError ?? double.NaN, 0, steadyError);
        Assert.InRange(result.Cost, 0, 21_000);
    });

    [Fact]
    public void EveryFollowerNoticesTheAttackThroughNoise() => AssertInMost(
        ["noise.measurement=0.001", "time.duration=9"],
        result => Assert.All(result.Agents, agent => Assert.InRange(agent.AlarmTime ?? double.NaN, 8, 8.5)));

    [Fact]
    public void LagAndDelayAreFoundAndAllowedFor() => AssertInMost(["actuator.lag=0.04", "actuator.delay=0.02"], result =>
    {
        Assert.InRange(result.SettlingTime ?? double.NaN, 0, 5);
        Assert.InRange(result.SteadyError ?? double.NaN, 0, 0.2);
        Assert.All(result.Agents, agent => Assert.Equal(0.06, agent.Model!.Delay + agent.Model.Lag, 0.015));
    });

    [Theory]
    [InlineData(0.1, 0.04)]
    [InlineData(0.08, 0.03)]
    public void ALongLagIsNotMistakenForALongerOneWithAHugeGain(double lag, double delay) => AssertInMost(
        ["time.duration=5", "time.step=0.02", FormattableString.Invariant($"actuator={{lag={lag}, delay={delay}}}")],
        result => Assert.All(result.Agents, agent => Assert.Equal(lag + delay, agent.Model!.Delay + agent.Model.Lag, 0.03)));

    [Theory]
    [InlineData("actuator.rate_limit=200")]
    [InlineData("actuator.dead_zone=1")]
    public void ATightRateLimitOrADeadZoneIsBorne(string setting) =>
        AssertInMost([setting], result => Assert.InRange(result.SettlingTime ?? double.NaN, 0, 8));

    [Theory]
    [InlineData(0.5)]
    [InlineData(2)]
    public void AWrongGainIsFoundAndIsNoAttack(double told) => AssertInMost(
        [
            "time.duration=7",
            "followers.input_matrix=[[0,0],[0,0],[1,0],[0,1]]",
            FormattableString.Invariant($"followers.nominal_input_matrix=[[0,0],[0,0],[{told},0],[0,{told}]]"),
        ],
        result =>
        {
            Assert.Equal(RunStatus.Settled, result.Status);
            Assert.All(result.Agents, agent => Assert.Null(agent.AlarmTime));
            Assert.All(result.Agents.SelectMany(agent => agent.Model!.InputGain!), gain => Assert.Equal(1, gain * told, 0.05));
        });

    private static void AssertInMost(string[] settings, Action<RunResult> assertions)
    {
        Formation formation = ScenarioSource.FromExample("paper").With(settings).Load().Formation;
        Seeds.AssertShare(8, of: 10, seed => assertions(Simulator.Run(formation with { Seed = seed })));
    }
}
