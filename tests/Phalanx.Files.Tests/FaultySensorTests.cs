using Phalanx.Control;
using Phalanx.Files.Export;
using Phalanx.Files.Scenarios;
using Phalanx.Identification;
using Phalanx.Models;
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
    [InlineData("blackout", 0.05)]
    [InlineData("bump", 0.05)]
    [InlineData("fading-glitch", 0.05)]
    [InlineData("quantised-position", 0.05)]
    public void TheTeamSettlesAndEndsInPlace(string name, double positionError) => Seeds.AssertShare(9, of: 10, seed =>
    {
        RunResult result = Simulator.Run(Seeded(name, seed));
        Assert.Equal(RunStatus.Settled, result.Status);
        Assert.InRange(result.PositionError!.Value, 0, positionError);
    });

    [Fact]
    public void ALongQuietRunRaisesNoAlarm() =>
        Seeds.AssertShare(3, of: 3, seed => Assert.Equal(0, Simulator.Run(Seeded("endless-alarm", seed)).Alarms));

    [Fact]
    public void AStepOfTheLoadHidesNoLaterAttack() => Seeds.AssertShare(10, of: 10, seed =>
    {
        double estimate = 0;
        RunResult result = Simulator.Run(
            Seeded("load-step-masks-attack", seed), now => estimate = now.Time <= 6.2 ? now.Followers[1].AttackEstimate[0] : estimate);
        (int id, Alarm alarm) = Assert.Single(
            result.Agents.SelectMany(agent => agent.Alarms.Select(alarm => (agent.Id, alarm))), one => !(one.alarm.End < 6));
        Assert.Equal(2, id);
        Assert.InRange(alarm.Start, 6, 6.5);
        Assert.Equal(1, estimate, 0.01);
    });

    [Theory]
    [InlineData("tanks")]
    [InlineData("trucks")]
    public void HeldReadingsStillTeachAMachineItsModel(string name) => Seeds.AssertShare(4, of: 5, seed =>
    {
        string path = Case.PathOf(name);
        string noise = File.ReadLines(path).Single(line => line.StartsWith("# Noisy: ", StringComparison.Ordinal))[9..];
        Formation prompt = Scenario.Load(path, noise) with { Seed = seed };
        Formation held = Scenario.Load(path, noise, FormattableString.Invariant($"sensor.period={5 * prompt.Step}")) with { Seed = seed };
        RunResult result = Simulator.Run(held);
        Assert.InRange(result.SteadyError!.Value, 0, Math.Max(2 * held.SettlingRadius, 2 * Simulator.Run(prompt).SteadyError!.Value));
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

    [Theory]
    [InlineData(0)]
    [InlineData(0.04)]
    public void AQuickThrustIsToldFromALateLean(double lag) => Seeds.AssertShare(8, of: 10, seed =>
    {
        RunResult result = Fly(seed, FormattableString.Invariant($"actuator={{lag=[0.07, {lag}], delay=[0.03, 0]}}"));
        ControllerFile file = new(["x", "z", "vx", "vz"], ["ax", "az"], result.Controllers);
        IdentifiedModel model = ControllerFile.Parse(file.ToJsonString()).Controllers[0].Model!;
        Assert.Equal(lag, model.InputLatencies?[1].Sum() ?? model.Delay + model.Lag, 0.025);
        Assert.Equal(0.1, model.Delay + model.Lag, 0.03);
        Assert.InRange(result.PositionError!.Value, 0, 0.03);
    });

    [Fact]
    public void ASlowPositionFixHidesNoAttack() => Seeds.AssertShare(9, of: 10, seed =>
    {
        RunResult result = Fly(seed, "time.duration=41", "sensor.period=[0.8,0.8,0,0]", "attack=[{start=40, signal=[3,0]}]");
        Assert.InRange(result.Agents[0].AlarmTime ?? 0, 40, 40.7);
    });

    [Fact]
    public void AResumedControllerKeepsEachInputsLatency() => Seeds.AssertShare(8, of: 10, seed =>
    {
        Formation formation = ScenarioSource.FromText(Drone).With("actuator={lag=[0.07, 0], delay=[0.03, 0]}").Load().Formation;
        SavedController saved = Simulator.Run(formation with { Seed = seed }).Controllers[0];
        AgentController controller = AgentController.Resume(formation.CreateController(1).Setup, saved, formation.Controller);
        LeaderBeacon leader = new(4, 2, formation.Step);
        ActuatorModel actuator = new(2, formation.Step);
        actuator.Set([new(0.03, 0.07), default]);
        double[] state = [1, -0.5, 0, 0], acting = [0, 0];
        for (int step = 0; step < 30; step++)
        {
            controller.Observe(new(step, state, [0, 0, 0, 0, 1, 0, 0, 1]));
            actuator.Next(controller.Step(leader.Announce(step, [0, 0, 0, 0])), acting);
            double[] rate = [state[2], state[3], acting[0] - (0.45 * state[2]), acting[1] - (0.9 * state[3]) - 1];
            state = [.. state.Zip(rate, (now, its) => now + (formation.Step * its))];
        }

        Assert.Equal([0, 0], controller.Report().Model!.InputLatencies![1]);
    });

    [Fact]
    public void AHoverBehindAnAutopilotStaysCalm() =>
        Seeds.AssertShare(9, of: 10, seed => Assert.InRange(Simulator.Run(Seeded("hover-behind-autopilot", seed)).PeakInput, 0, 2.5));

    [Fact]
    public void ExportedGainsAreThoseOfAStepInWhichEverySensorIsRead()
    {
        // The run ends between two readings.
        Formation formation = ScenarioSource.FromText(Drone).With("sensor.period=[0.14,0.14,0,0]").Load().Formation;
        SavedController saved = Simulator.Run(formation).Controllers[0];
        Rehearsal rehearsal = new(formation with { Followers = [formation.Followers[0] with { Saved = saved }] });
        Assert.All(rehearsal.GainsOf(1).InnovationVariance, variance => Assert.True(double.IsFinite(variance)));
    }

    private static Formation Seeded(string name, int seed) => Scenario.Load(Case.PathOf(name)) with { Seed = seed };

    private static RunResult Fly(int seed, params string[] settings) =>
        Simulator.Run(ScenarioSource.FromText(Drone).With(settings).Load().Formation with { Seed = seed });
}
