using Phalanx.Control;
using Phalanx.Identification;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Identification;

public class IdentificationTests
{
    [Fact]
    public void TheWarmStartIsTheRiccatiSolutionOfALinearPlant()
    {
        Formation riccati = KnownAnswers.F16.With(options => options with { Kind = ControllerKind.Riccati, Learning = new() });
        ControllerReport report = Simulator.Run(riccati with { Duration = 1 }).Agents[0];
        Assert.InRange(KnownAnswers.GainError(report.Model!.A, KnownAnswers.F16A), 0, 1e-3);
        Assert.InRange(KnownAnswers.GainError(report.Gain, KnownAnswers.F16Gain), 0, 1e-3);
        Assert.Equal(0, report.Accepted);
    }

    [Fact]
    public void VanDerPolsTermIsFoundAndOutlastsTheFastPhase() => Seeds.AssertShare(5, of: 5, seed =>
    {
        FunctionPlant plant = new(2, 1, x => [x[1], -x[0] + (3 * x[1]) - (3 * x[0] * x[0] * x[1])], _ => [0, 1]);
        IdentifiedModel model =
            Simulator.Run(KnownAnswers.Single(plant, [2.5, 0], 20, 20, 0.01, new()) with { Seed = seed }).Agents[0].Model!;
        int term = Array.FindIndex(model.Products, factors => factors is [0, 0, 1]);
        Assert.Equal([-1, 3, -3], [model.A[1][0], model.A[1][1], model.A[1][2 + term]], (a, b) => Math.Abs(a - b) < 0.02);
    });

    [Fact]
    public void NoiseLeavesTheModelUsable()
    {
        Formation noisy = KnownAnswers.F16 with { MeasurementNoise = [1e-3, 1e-3, 1e-3] };
        Assert.InRange(KnownAnswers.GainError(Simulator.Run(noisy).Agents[0].Gain, KnownAnswers.F16Gain), 0, 0.1);
    }

    [Fact]
    public void AProductContinuesAlongItsTangentAsFarAsItsReach()
    {
        SparseMap model = new(new(1, []), 1, 1);
        (model.Low[0], model.High[0], model.Reach[0]) = (-1, 2, 4);
        model.Add(new(0, [0, 0, 0], 0.5));
        Vec near = new(1), far = new(1);
        double[] slope = [0];
        model.Evaluate(new(1, 5), near);
        model.Evaluate(new(1, 500), far);
        model.AddJacobian(new(1, 5), slope);
        Assert.Equal([0.5 * (8 + (12 * 3)), 0.5 * (8 + (12 * 4)), 0.5 * 12], [near[0], far[0], slope[0]]);
    }

    [Fact]
    public void AGameWithoutASolutionIsSaidAndPlayedWithoutTheAdversary()
    {
        ControllerReport report = Simulator.Run(
            KnownAnswers.Single(FunctionPlant.Linear([[1]], [[1]]), [1], 1000, 5, 0.01, new() { Cost = new() { Gamma = 0.5 } })).Agents[0];
        Assert.Equal(1 + Math.Sqrt(2), report.Gain[0][0], 0.02);
        Assert.Contains("Raise cost.gamma", Assert.Single(report.Notes));
    }

    [Fact]
    public void AGainTooHighForThePeriodIsSoftenedAndSaid()
    {
        RunResult result = Simulator.Run(KnownAnswers.Single(
            FunctionPlant.Linear([[0, 1], [0, 0]], [[0], [1]]), [1, 0], 1e4, 10, 0.05, new() { Cost = new() { R = 1e-4 } }));
        Assert.Equal(RunStatus.Settled, result.Status);
        Assert.Contains("too high for this control period", Assert.Single(result.Agents[0].Notes));
        Assert.InRange(Dense.MaxAbs(result.Agents[0].Gain[0]), 1, 2 / 0.05);
    }
}
