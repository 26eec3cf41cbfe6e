using Phalanx.Control;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Stages.Monitoring;

public class DefenseTests
{
    private static readonly ControllerOptions Uncompensated = PaperExample.Controller with { Defense = new() { Compensate = false } };

    [Fact]
    public void AnAttackTenTimesAsLargeIsCancelledAndEstimated()
    {
        double error = 0, size = 0;
        RunResult result = Simulator.Run(PaperExample.Create(attackSize: 10), now =>
        {
            FollowerSnapshot follower = now.Followers[0];
            error += now.Time < 8.5 ? 0 : Math.Pow(follower.Attack[0] - follower.Controller!.AttackEstimate[0], 2);
            size += Math.Pow(follower.Attack[0], 2);
        });
        Assert.InRange(result.SteadyError!.Value, 0, 0.3);
        Assert.InRange(Math.Sqrt(error / size), 0, 0.2);
    }

    [Fact]
    public void NoiseRaisesNoFalseAlarmInTwentySeeds()
    {
        for (int seed = 0; seed < 20; seed++)
        {
            Assert.All(Simulator.Run(Noisy(PaperExample.Create(attackSize: 0), seed)).Agents, agent => Assert.Null(agent.AlarmTime));
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void UnderNoiseCompensationStillHelps(int seed) => Assert.InRange(
        Simulator.Run(Noisy(PaperExample.Create(), seed)).SteadyError!.Value,
        0,
        Simulator.Run(Noisy(PaperExample.Create(controller: Uncompensated), seed)).SteadyError!.Value);

    [Fact]
    public void UnderNoiseALargeAttackIsStillDetected() =>
        Assert.All(Simulator.Run(Noisy(PaperExample.Create(attackSize: 10), 0)).Agents, agent =>
            Assert.InRange(agent.AlarmTime!.Value, 8, 8.5));

    [Fact]
    public void TheEstimatorSlowsDownAsTheNoiseGrows()
    {
        static double Gain(double noise)
        {
            AgentController? controller = null;
            Simulator.Run(PaperExample.Create() with { Duration = 7, MeasurementNoise = [noise, noise, noise, noise] }, now =>
                controller = now.Followers[0].Controller);
            return controller!.Belief.Filtered.Gains.Gain(2)[2];
        }

        Assert.InRange(Gain(0.1), 0.01, Gain(0) / 2);
    }

    [Fact]
    public void LostAndLateMessagesAreBorne()
    {
        Assert.InRange(Simulator.Run(Under(PaperExample.Injection(1), new DropoutAttack(0.3))).SettlingTime!.Value, 0, 4);
        Assert.InRange(Simulator.Run(Under(PaperExample.Injection(1), new DelayAttack(2))).SettlingTime!.Value, 0, 4);
    }

    [Fact]
    public void ASilentLinkIsLeftOut()
    {
        RunResult result = Simulator.Run(Under(new DropoutAttack { Start = 1, Targets = [2], From = [1] }));
        Assert.InRange(result.SteadyError!.Value, 0, 0.03);
        Assert.Equal([2], result.Agents.Where(agent => agent.Notes.Any(note => note.Contains("fell silent"))).Select(agent => agent.Id));
    }

    [Fact]
    public void AnOverpoweredAgentSaysSoAndRecovers()
    {
        bool isAlarmed = true;
        RunResult result = Simulator.Run(
            Under(new ActuatorAttack((_, _, _, _, signal) => signal[0] = 60) { Start = 8, End = 10, Targets = [2] }),
            now => isAlarmed = now.Followers[1].Controller!.IsAlarmed);
        Assert.Equal([2], result.Agents.Where(agent => agent.OverpoweredTime is not null).Select(agent => agent.Id));
        Assert.InRange(result.Agents[1].OverpoweredTime!.Value, 8, 8.5);
        Assert.Contains(result.Agents[1].Notes, note => note.StartsWith("Overpowered", StringComparison.Ordinal));
        Assert.InRange(result.SettlingTime!.Value, 10, 20);
        Assert.False(isAlarmed);
    }

    [Fact]
    public void DataUnderAlarmChangeNeitherTheStackNorTheModel()
    {
        ControllerReport? before = null;
        RunResult result = Simulator.Run(
            Under(new ActuatorAttack((_, t, _, _, signal) => signal[0] = 50 * Math.Cos(t - 8)) { Start = 8, Targets = [2] }),
            now => before = now.Time == 8 ? now.Followers[1].Controller!.Report() : before);
        Assert.InRange(result.SteadyError!.Value, 10, double.MaxValue);
        Assert.Equal(before!.MeasuredWindows, result.Agents[1].MeasuredWindows);
        Assert.Equal(before.Model!.A, result.Agents[1].Model!.A);
        Assert.Equal(before.Weights, result.Agents[1].Weights);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(8.0)]
    public void AnAttackOnTheFirstApproachOrDuringALongProbeLeavesTheGainTrue(double? probe)
    {
        // The regulator of ẍ = x + u has the gain [1 + √2, 1 + √2].
        Formation upright = KnownAnswers.Single(
            FunctionPlant.Linear([[0, 1], [1, 0]], [[0], [1]]), [1, 0], 50, 10, 0.01, new() { Learning = new() { ProbeDuration = probe } });
        ControllerReport report = Simulator.Run(
            upright with { Attacks = [new ActuatorAttack((_, _, _, _, signal) => signal[0] = 5) { Start = 1.5 }] }).Agents[0];
        Assert.InRange(report.AlarmTime!.Value, 1.5, 1.6);
        Assert.InRange(KnownAnswers.GainError(report.Gain, [[1 + Math.Sqrt(2), 1 + Math.Sqrt(2)]]), 0, 0.02);
    }

    [Fact]
    public void AnOverpoweringAttackIsReportedEvenIfItRaisedNoAlarm()
    {
        ActuatorAttack fromTheStart = new((_, _, _, _, signal) => signal[0] = 45) { Targets = [2] };
        Assert.InRange(Simulator.Run(Under(fromTheStart)).Agents[1].OverpoweredTime!.Value, 0, 3);
    }

    [Fact]
    public void OneWildMessageDoesNotStopLearning()
    {
        LinkAttack spike = new((_, _, _, _, signal) => signal[0] = 1e4) { Start = 0.1, End = 0.11 };
        RunResult result = Simulator.Run(PaperExample.Create(controller: PaperExample.WeakStart) with { Attacks = [spike] });
        Assert.InRange(result.SteadyError!.Value, 0, 0.3);
    }

    [Fact]
    public void LossOfEffectIsCancelled()
    {
        ActuatorAttack loss = new((_, _, _, u, signal) => (signal[0], signal[1]) = (-0.6 * u[0], -0.6 * u[1])) { Start = 8 };
        Assert.InRange(Simulator.Run(Under(loss)).SteadyError!.Value, 0, 0.03);
    }

    [Fact]
    public void ASensorThatLiesFromTheStartMovesItsAgentByTheLie()
    {
        double error = 0;
        Simulator.Run(
            Under(new SensorAttack((_, _, _, _, signal) => signal[0] = 2) { Targets = [2] }),
            now => error = now.Followers[1].State[0] - now.Followers[1].Offset[0] - now.Leader[0]);
        Assert.Equal(-2, error, 0.02);
    }

    [Fact]
    public void WithoutScreeningALyingLinkLeavesItsListenerWithTheLieAsItsError()
    {
        double chi = 0;
        Formation lied = Under(new LinkAttack((_, _, _, _, signal) => signal[0] = 2) { Start = 8, Targets = [2], From = [1] });
        Simulator.Run(
            lied.With(options => options with { Relay = false, Defense = new() { Detect = false } }), now => chi = now.Followers[1].Chi[0]);
        Assert.Equal(2, chi, 0.02);
    }

    [Fact]
    public void TheWorstCaseAttackerPlaysTheGamesMaximiserWithinItsBound()
    {
        // For u = -Kχ the maximiser is T⁻¹Gᵀ∇V/(2γ²) = RKχ/γ², here 0.75χ.
        Formation formation = KnownAnswers.Single(
            FunctionPlant.Linear([[0]], [[1]]), [4], 1000, 2, 0.01, new() { Kind = ControllerKind.Linear, Gain = [[3]] });
        Simulator.Run(
            formation with { Attacks = [new WorstCaseAttack(1) { Gamma = 2 }] },
            now => Assert.Equal(Math.Min(0.75 * now.Followers[0].Chi[0], 1), now.Followers[0].Attack[0], 1e-12));
    }

    private static Formation Under(params Attack[] attacks) => PaperExample.Create() with { Attacks = attacks };

    private static Formation Noisy(Formation formation, int seed) =>
        formation with { Seed = seed, MeasurementNoise = [0.01, 0.01, 0.01, 0.01] };
}
