using Phalanx.Control;
using Phalanx.Files.Export;
using Phalanx.Files.Scenarios;
using Phalanx.Identification;
using Phalanx.Simulation;

namespace Phalanx.Files.Tests;

/// <summary>The default controller, on sensors with faults that it is not told about.</summary>
public class FaultySensorTests
{
    /// <summary>A drone that is commanded in acceleration, and sinks unless it is held up.</summary>
    private const string Drone = """
        format = 1
        time = { duration = 12, step = 0.02 }
        model = { states = ["x", "z", "vx", "vz"], inputs = ["ax", "az"], positions = ["x", "z"] }
        cost = { Q = [25, 25, 4, 4], R = 1 }
        noise = { measurement = [0.001, 0.001, 0.01, 0.01] }

        [followers]
        drift = ["vx", "vz", "-0.45*vx", "-0.9*vz - 1"]
        input_matrix = [[0, 0], [0, 0], [1, 0], [0, 1]]
        input_limit = 5
        initial = [1, -0.5, 0, 0]
        """;

    [Theory]
    [InlineData("bad-first-reading", 0.2)]
    [InlineData("bump", 0.05)]
    [InlineData("fading-glitch", 0.05)]
    [InlineData("quantised-position", 0.05)]
    public void TheTeamSettlesAndEndsInPlace(string name, double positionError) => Seeds.AssertShare(9, of: 10, seed =>
    {
        RunResult result = Simulator.Run(Case(name, seed));
        Assert.Equal(RunStatus.Settled, result.Status);
        Assert.InRange(result.PositionError!.Value, 0, positionError);
    });

    [Theory]
    [InlineData("sensor.period=[0.1,0.1,0,0]")]
    [InlineData("sensor.period=0.1")]
    [InlineData("sensor.resolution=[0.01,0.01,0,0]")]
    [InlineData("sensor={period=0.1, resolution=0.01}")]
    [InlineData("sensor.missing=[0,0.3,0,0]")]
    [InlineData("sensor={outliers=0.01, outlier_size=1}")]
    public void AFaultCostsLittleAndRaisesNoAlarm(string fault) => Seeds.AssertShare(8, of: 10, seed =>
    {
        RunResult sound = Fly(seed), faulty = Fly(seed, fault);
        Assert.InRange(faulty.Cost, 0, 1.5 * sound.Cost);
        Assert.InRange(faulty.PositionError!.Value, 0, 0.03);
        Assert.Equal(0, faulty.Alarms);
    });

    [Fact]
    public void APromptThrustDoesNotHideALateLean() => Seeds.AssertShare(8, of: 10, seed =>
    {
        RunResult result = Fly(seed, "actuator={lag=[0.07, 0], delay=[0.03, 0]}");
        ControllerFile file = new(["x", "z", "vx", "vz"], ["ax", "az"], result.Controllers);
        IdentifiedModel model = ControllerFile.Parse(file.ToJsonString()).Controllers[0].Model!;
        Assert.Equal([1], model.PromptInputs);
        Assert.Equal(0.1, model.Delay + model.Lag, 0.03);
        Assert.InRange(result.PositionError!.Value, 0, 0.03);
    });

    [Fact]
    public void AHoverBehindAnAutopilotStaysCalm() =>
        Seeds.AssertShare(9, of: 10, seed => Assert.InRange(Simulator.Run(Case("hover-behind-autopilot", seed)).PeakInput, 0, 2.5));

    [Fact]
    public void ExportedGainsAreThoseOfAStepInWhichEverySensorIsRead()
    {
        // The run ends between two readings.
        Formation formation = ScenarioSource.FromText(Drone).With("sensor.period=[0.14,0.14,0,0]").Load().Formation;
        SavedController saved = Simulator.Run(formation).Controllers[0];
        Rehearsal rehearsal = new(formation with { Followers = [formation.Followers[0] with { Saved = saved }] });
        Assert.All(rehearsal.GainsOf(1).InnovationVariance, variance => Assert.True(double.IsFinite(variance)));
    }

    private static Formation Case(string name, int seed) =>
        Scenario.Load(Path.Combine(AppContext.BaseDirectory, "Cases", $"{name}.toml")) with { Seed = seed };

    private static RunResult Fly(int seed, params string[] settings) =>
        Simulator.Run(ScenarioSource.FromText(Drone).With(settings).Load().Formation with { Seed = seed });
}
