using Phalanx.Control;
using Phalanx.Graphs;
using Phalanx.Numerics;
using Phalanx.Options;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Learning;

public class LearningTests
{
    private static readonly FunctionPlant DoubleIntegrator = FunctionPlant.Linear([[0, 1], [0, 0]], [[0], [1]]);

    [Fact]
    public void WithoutLearningTheWeakGainStays()
    {
        RunResult result = Simulator.Run(
            PaperExample.Create(controller: PaperExample.WeakStart with { Relay = false, Learning = new() { Gain = 0 } }));
        Assert.Equal(41_800, result.Cost, 400.0);
        Assert.Equal(5.75, result.SteadyError!.Value, 0.01);
        Assert.All(result.Agents, agent => Assert.Equal(PaperExample.WeakGain, agent.Gain));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void TheCriticTurnsTheWeakGainIntoAGoodOne(int seed)
    {
        Formation formation = PaperExample.Create(controller: PaperExample.WeakStart) with { Seed = seed };
        RunResult learned = Simulator.Run(formation), frozen = Simulator.Run(formation.FrozenAt(learned));
        Assert.InRange(learned.SteadyError!.Value, 0, 0.3);
        Assert.InRange(frozen.Cost, 0, 19_000);
        Assert.Equal(learned.Agents.Select(agent => agent.Weights), frozen.Agents.Select(agent => agent.Weights));
    }

    [Fact]
    public void AnUnstableStartIsMendedByTheCritic()
    {
        // The regulator of ẍ = x + u has the gain [1 + √2, 1 + √2].
        Formation upright =
            KnownAnswers.Single(FunctionPlant.Linear([[0, 1], [1, 0]], [[0], [1]]), [1, 0], 1000, 15, 0.01, new() { Gain = [[0, 0]] });
        Assert.InRange(KnownAnswers.GainError(Simulator.Run(upright).Agents[0].Gain, [[1 + Math.Sqrt(2), 1 + Math.Sqrt(2)]]), 0, 0.01);
    }

    [Theory]
    [InlineData(1024, 1)]
    [InlineData(1.0 / 1024, 1.0 / 4096)]
    [InlineData(1, 64)]
    public void UnitsDoNotMatter(double length, double time)
    {
        static RunResult Pendulum(double m, double s)
        {
            Formation formation = KnownAnswers.Single(
                new FunctionPlant(2, 1, x => [x[1], (4 * m / (s * s) * Math.Sin(x[0] / m)) - (0.2 * x[1] / s)], _ => [0, 1]),
                [m, 0], 10 * m / (s * s), 10 * s, 0.01 * s,
                new() { Cost = new() { Q = Weight.Diagonal(10 / (m * m * s), s / (m * m)), R = s * s * s / (m * m) } });
            return Simulator.Run(formation with { SettlingRadius = 1e9 });
        }

        Assert.Equal(1, Pendulum(length, time).Cost / Pendulum(1, 1).Cost, 0.01);
    }

    [Fact]
    public void ANoisyCartPoleIsCaught() => Seeds.AssertShare(5, of: 5, seed => Assert.Equal(
        RunStatus.Settled, Simulator.Run(CartPoles(1) with { Seed = seed, MeasurementNoise = [1e-3, 1e-3, 1e-3, 1e-3] }).Status));

    [Fact]
    public void TheGainIsRaisedForAWeakModeOfTheNetwork()
    {
        // D⁻¹H = [1 -½; -1 1] has the eigenvalues 1 ± √½, and a Riccati gain is only sure to bear ½.
        AgentController? second = null;
        Formation chain = CartPoles(2) with { Graph = Graph.FromShape(GraphShape.Chain, [1, 0]) };
        RunResult result = Simulator.Run(
            chain.With(options => options with { Relay = false }), now => second = now.Followers[1].Controller);
        Assert.Equal(1 - Math.Sqrt(0.5), second!.Team.WeakestMode, 0.005);
        Assert.Equal(RunStatus.Settled, result.Status);
        Assert.Contains("weakest mode", Assert.Single(result.Agents[1].Notes));
    }

    [Fact]
    public void AStateThatOnlyTurnsTheInputMatrixIsLeftAlone()
    {
        FunctionPlant unicycle =
            new(3, 2, _ => [0.05, 0, 0], x => [Math.Cos(x[2]), -0.2 * Math.Sin(x[2]), Math.Sin(x[2]), 0.2 * Math.Cos(x[2]), 0, 1]);
        Formation formation = KnownAnswers.Single(
            unicycle, [-2, 1, 2], 3, 15, 0.02, new() { Cost = new() { Q = Weight.Diagonal(1, 1, 0), R = Weight.Diagonal(1, 0.04) } });
        double distance = 0;
        Simulator.Run(formation, now => distance = Dense.Norm(now.Followers[0].State[..2]));
        Assert.InRange(distance, 0, 0.01);
    }

    [Fact]
    public void AStackSmallerThanTheBasisKeepsTheSafePolicyAndSaysSo()
    {
        ControllerReport report = Simulator.Run(
            KnownAnswers.Single(
                DoubleIntegrator, [1, 0], 10, 5, 0.01, new() { Gain = [[3, 3]], Learning = new() { ReplaySize = 2 } })).Agents[0];
        Assert.Equal([[3, 3]], report.Gain);
        Assert.Contains("fewer windows than the 3 weights", Assert.Single(report.Notes));
    }

    [Fact]
    public void WithTheUpdateLawSilencedNothingElseMovesTheGain()
    {
        ControllerOptions silenced = new() { Gain = [[10, 10]], Learning = new() { K1 = 0, K2 = 0 } };
        Assert.Equal([[10, 10]], Simulator.Run(KnownAnswers.Single(DoubleIntegrator, [1, 0], 50, 5, 0.01, silenced)).Agents[0].Gain);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AWrongModelOnTheWayDoesNotSpoilTheOptimum(bool isGame) => Seeds.AssertShare(30, of: 30, seed =>
    {
        Formation problem = (isGame ? KnownAnswers.NonlinearHji : KnownAnswers.NonlinearHjb) with { Seed = seed };
        Assert.InRange(KnownAnswers.PolicyError(Simulator.Run(problem).Controllers[0], isGame ? 0.5 : 1), 0, 0.01);
    });

    [Fact]
    public void LearningFromTheModelAloneIsSaid()
    {
        Formation formation = KnownAnswers.Single(DoubleIntegrator, [1, 0], 50, 5, 0.01, new() { Learning = new() { Window = 100 } });
        Assert.Contains("learned from the identified model", Assert.Single(Simulator.Run(formation).Agents[0].Notes));
    }

    [Fact]
    public void TheReportedGainIsTheOneAtTheSlot()
    {
        Formation frozen = KnownAnswers.NonlinearHjb.FrozenAt(Simulator.Run(KnownAnswers.NonlinearHjb));
        Formation brief = frozen with { Duration = 0.01, Followers = [frozen.Followers[0] with { Initial = [1.5, 0] }] };
        Assert.InRange(KnownAnswers.GainError(Simulator.Run(brief).Agents[0].Gain, [[0, 3]]), 0, 0.01);
    }

    [Fact]
    public void DataWithoutExcitationKeepTheSafePolicyAndSaySo()
    {
        ControllerReport report = Simulator.Run(
            KnownAnswers.Single(
                DoubleIntegrator, [0, 0], 10, 5, 0.01, new() { Gain = [[3, 3]], Learning = new() { ProbeAmplitude = 0 } })).Agents[0];
        Assert.Equal([[3, 3]], report.Gain);
        Assert.Contains("too little excitation", Assert.Single(report.Notes));
    }

    [Fact]
    public void TheGuardKeepsTheLoopStableAtItsPeriod()
    {
        // The cost asks for a gain of 1,000, and a period of 0.01 bears less than 200.
        Formation eager = KnownAnswers.Single(
            FunctionPlant.Linear([[0]], [[1]]), [1], 1e4, 3, 0.01,
            new() { Gain = [[1]], Cost = new() { R = 1e-6 }, Learning = new() { ProbeAmplitude = 1 } });
        RunResult guarded = Simulator.Run(eager);
        RunResult unguarded =
            Simulator.Run(eager.With(options => options with { Learning = options.Learning with { Without = Ablation.Guard } }));
        Assert.InRange(guarded.Agents[0].Gain[0][0], 2, 200);
        Assert.True(guarded.Agents[0].Rejected > 0);
        Assert.InRange(guarded.SteadyError!.Value, 0, 1e-6);
        Assert.InRange(unguarded.SteadyError!.Value, 1, double.MaxValue);
    }

    [Fact]
    public void AContradictionTakesTheLearnedPolicyBack()
    {
        // The plant is stable until the critic has relaxed the gain, and then turns unstable.
        Formation formation = KnownAnswers.Single(
            new Turncoat(), [1], 100, 10, 0.01,
            new() { Gain = [[12]], Cost = new() { R = 10 }, Defense = new() { Compensate = false, Detect = false } });
        bool hasRelaxed = false, hasReturned = false;
        RunResult result = Simulator.Run(formation, now =>
        {
            double gain = now.Followers[0].Controller!.Report().Gain[0][0];
            hasReturned |= hasRelaxed && gain == 12;
            hasRelaxed |= gain < 1;
        });
        Assert.True(hasReturned);
        Assert.True(result.Agents[0].FallBacks > 0);
    }

    private static Formation CartPoles(int count)
    {
        static double Mass(double[] x) => 1 + (0.2 * Math.Pow(Math.Sin(x[1]), 2));
        FunctionPlant plant = new(
            4,
            1,
            x =>
            [
                x[2],
                x[3],
                0.2 * Math.Sin(x[1]) * ((0.5 * x[3] * x[3]) - (9.81 * Math.Cos(x[1]))) / Mass(x),
                Math.Sin(x[1]) * ((1.2 * 9.81) - (0.1 * x[3] * x[3] * Math.Cos(x[1]))) / (0.5 * Mass(x)),
            ],
            x => [0, 0, 1 / Mass(x), -Math.Cos(x[1]) / (0.5 * Mass(x))]);
        return new()
        {
            Duration = 12,
            Step = 0.005,
            SettlingRadius = 0.1,
            Followers = [.. Enumerable.Range(0, count).Select(k => new Follower(plant, [0.3, 0.1 - (0.2 * k), 0, 0], [20]))],
        };
    }

    private sealed class Turncoat() : Plant(1, 1)
    {
        public override void Drift(double time, ReadOnlySpan<double> state, Span<double> drift) =>
            drift[0] = time < 0.6 ? 2 - state[0] : 4 * state[0];

        public override void InputMatrix(double time, ReadOnlySpan<double> state, Span<double> matrix) => matrix[0] = 1;
    }
}
