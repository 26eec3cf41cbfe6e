using Phalanx.Control;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Files.Tests;

/// <summary>The default controller on published machines, and on cases that are known to be traps.</summary>
public class MachineTests
{
    [Theory]
    [InlineData("arms")]
    [InlineData("chua")]
    [InlineData("crazyflie-planar")]
    [InlineData("reactors")]
    [InlineData("rotary-pendulums")]
    [InlineData("satellites")]
    [InlineData("ships")]
    [InlineData("tanks")]
    [InlineData("trucks")]
    public void AMachineSettlesWithoutAnAlarm(string name) => AssertSettlesQuietly(Case.Load(name));

    [Theory]
    [InlineData("crazyflie")]
    [InlineData("differential-drive")]
    public void AnExampleMachineSettlesWithoutAnAlarm(string name) =>
        AssertSettlesQuietly(ScenarioSource.FromExample(name).Load().Formation);

    [Theory]
    [InlineData("noisy-reactor")]
    [InlineData("late-ring")]
    [InlineData("ships-turning", "model.angles=['psi']")]
    public void ATrapSettlesWithoutAnAlarm(string name, params string[] settings) => AssertSettlesQuietly(Case.Load(name, settings));

    [Fact]
    public void TheModelFollowsATurnWhileTheTeamStaysInPlace() => Seeds.AssertShare(3, of: 3, seed =>
        Assert.InRange(Simulator.Run(Case.Load("ships-turning", "model.angles=['psi']", $"seed={seed}")).SettlingTime!.Value, 0, 60));

    [Fact]
    public void AHeadingTurnsTheShortWay()
    {
        double farthest = 0;
        RunResult result = Simulator.Run(
            Case.Load("heading-wrap", "model.angles=['psi']"),
            now => farthest = Math.Max(farthest, Math.Abs(now.Followers[0].State[0] + 3.1)));
        Assert.Equal(RunStatus.Settled, result.Status);
        Assert.InRange(farthest, 0.07, 0.2);
    }

    [Fact]
    public void OneSidedThrustStaysInItsRangeAndCarriesTheWeight()
    {
        string text = File.ReadAllText(Case.PathOf("crazyflie-planar"))
            .Replace("input_limit = [0.575, 0.005]", "input_range = [[0, 0.575], [-0.005, 0.005]]");
        using TemporaryFolder folder = new();
        RunResult result = Simulator.Run(
            ScenarioSource.FromFile(folder.Write("planar.toml", text)).Load().Formation,
            now => Assert.All(now.Followers, follower => Assert.InRange(follower.Command[0], 0, 0.575)));
        Assert.Equal(RunStatus.Settled, result.Status);
        Assert.All(result.Controllers, saved => Assert.Equal(0.03 * 9.81, saved.HoldingInput![0], 1e-3));
    }

    [Fact]
    public void DataOverruleAWrongNominalDrift()
    {
        RunResult result = Simulator.Run(Case.Load("late-ring", "attack=[]", "followers.nominal_drift=['v', '-70*x - 2.6*v']"));
        Assert.All(result.Agents, agent => Assert.Equal(-100, agent.Model!.A[1][0], 1.0));
    }

    [Fact]
    public void ASavedControllerComesBackWholeFromItsFile()
    {
        Scenario scenario =
            ScenarioSource.FromExample("paper").With(["time.duration=3", "actuator.lag=0.04", "actuator.delay=0.02"]).Load();
        IReadOnlyList<SavedController> saved = Simulator.Run(scenario.Formation).Controllers;
        using TemporaryFolder folder = new();
        string path = folder.Write(ControllerFile.Name, scenario.Model.FileOf(saved).ToJson().ToJsonString());
        Assert.All(saved.Zip(scenario.Model.ReadControllers(new(), path, saved.Count).Controllers), pair =>
        {
            (SavedController before, SavedController after) = pair;
            Assert.True(before.Model!.Lag > 0);
            Assert.Equal((before.Model.Delay, before.Model.Lag, before.Coupling), (after.Model!.Delay, after.Model.Lag, after.Coupling));
            Assert.Equal(before.Model.InputGain, after.Model.InputGain);
            Assert.Equal(before.HoldingInput, after.HoldingInput);
            Assert.Equal(before.Cost!.Kappa1, after.Cost!.Kappa1);
        });
    }

    private static void AssertSettlesQuietly(Formation formation) => Seeds.AssertShare(4, of: 5, seed =>
    {
        RunResult result = Simulator.Run(formation with { Seed = seed });
        Assert.Equal(RunStatus.Settled, result.Status);
        Assert.All(result.Agents, agent => Assert.Null(agent.AlarmTime));
    });
}
