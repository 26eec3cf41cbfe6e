using Phalanx.Analysis;
using Phalanx.Games;
using Phalanx.Graphs;
using Phalanx.Numerics;
using Phalanx.Offline;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Offline;

public class OfflineDesignTests
{
    private static readonly Rig Pendulum = new() { Gravity = 10, Start = [3, 0] };

    [Fact]
    public void TheStartIsTheRegulatorOfTheTruePlantAndIsCertified()
    {
        OfflineResult result =
            new Rig { Stiffness = 2 }.Learn(new(Rig.Linear, Rig.Limit(1000)) { Cost = new() { Q = Weight.Diagonal(3, 1), R = 0.5 } });

        // For θ̈ = -aθ - cθ̇ + bu: bk₁ = √(a² + b²q₁/r) - a, and bk₂ = √(c² + 2bk₁ + b²q₂/r) - c.
        double k1 = (Math.Sqrt(4 + (16 * 6)) - 2) / 4, k2 = (Math.Sqrt(0.09 + (8 * k1) + (16 * 2)) - 0.3) / 4;
        Assert.Equal([k1, k2], result.Design.Gain, (a, b) => Math.Abs(a - b) < 1e-3);
        Assert.Equal(Standing.Estimated, result.Certificate.Standing);

        // A held gain on θ̇ overshoots once bk₂h passes about 2.
        Assert.Equal(2 / (4 * k2 * 0.01), result.Design.GainMargin.High, 2.0);
    }

    [Fact]
    public void AFeatureThatStepsAtThePointHasNoSlope()
    {
        Lifting lifting = new(1, 2, (x, lifts) => (lifts[0], lifts[1]) = (Math.Sign(x[0]), Math.Sin(3 * x[0])));

        Assert.Equal([1, 0, 3], lifting.Slopes([0], [1e-6]), (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Fact]
    public void NoiseWithholdsTheCertificateButNotTheController()
    {
        Rig rig = new() { Stiffness = 2, Noise = 0.5 };
        OfflineResult result = rig.Learn(new(Rig.Linear, Rig.Limit(1000)) { Cost = new() { Q = Weight.Diagonal(30, 0.1) } });

        Assert.NotNull(result.Design);
        Assert.Equal(Standing.NotCertified, result.Certificate.Standing);
    }

    [Fact]
    public void PolicyIterationRaisesTheDampingWhenTheInputSaturates()
    {
        // A bounded input must start braking earlier than the linear regulator would.
        Recording recording = new([new Rig { Rows = 1000 }.Record()]);
        CostOptions cost = new() { Q = Weight.Diagonal(100, 0.1) };
        ControllerDesign[] improved =
        [
            .. new[] { 0.1, 0.25, 0.5, 1 }
                .Select(limit => OfflineResult.Learn(recording, new(Rig.Linear, Rig.Limit(limit)) { Cost = cost }).Design)
                .Where(design => design.WasImproved),
        ];

        Assert.NotEmpty(improved);
        Assert.All(improved, design => Assert.True(design.Gain[1] / design.Gain[0] > design.StartGain[1] / design.StartGain[0]));
    }

    [Fact]
    public void TheHoldingInputBalancesGravityOrThereIsNoController()
    {
        OfflineOptions options = new(Rig.WithSine, Rig.Limit(5)) { OperatingPoint = [2, 0] };

        Assert.Equal(2.5 * Math.Sin(2), Pendulum.Learn(options).Design.Point.HoldingInput[0], 0.005);
        Assert.Equal(Flaw.CannotHold, Assert.Single(Pendulum.Learn(options with { InputRange = Rig.Limit(2) }).Findings).Flaw);
    }

    [Theory]
    [InlineData(2, 1, 1)]
    [InlineData(2, 0.8, 1)]
    [InlineData(2, 1.3, 7)]
    [InlineData(Math.PI, 0.8, 20)]
    public void TheSavedControllerHoldsThePointWithAnotherGAndAnyTeam(double angle, double strength, int followers)
    {
        ControllerDesign design = Pendulum.Learn(new(Rig.WithSine, Rig.Limit(5)) { OperatingPoint = [angle, 0] }).Design;
        FunctionPlant plant = new(2, 1, x => [x[1], (-10 * Math.Sin(x[0])) - (0.3 * x[1])], _ => [0, 4 * strength]);

        RunResult run = Simulator.Run(new()
        {
            Duration = 10,
            Step = 0.01,
            Followers = [.. Enumerable.Range(0, followers).Select(k =>
                new Follower(plant, [angle + (0.3 * Math.Cos(k)), 0], [5]) { Offset = [angle, 0], Saved = design.Save() })],
            Graph = Graph.FromShape(GraphShape.Chain, [.. Enumerable.Repeat(1.0, followers)]),
            SettlingRadius = 0.01,
        });

        Assert.Equal(RunStatus.Settled, run.Status);
    }
}
