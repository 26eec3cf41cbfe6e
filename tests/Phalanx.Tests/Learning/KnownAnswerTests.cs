using Phalanx.Options;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Learning;

public class KnownAnswerTests
{
    [Fact]
    public void TheF16GameGivesThePublishedGain() =>
        Assert.InRange(KnownAnswers.GainError(Simulator.Run(KnownAnswers.F16).Agents[0].Gain, KnownAnswers.F16Gain), 0, 0.01);

    [Fact]
    public void TheCriticFindsTheF16GainFromZero()
    {
        RunResult result = Simulator.Run(KnownAnswers.F16.With(options => options with { Gain = [[0, 0, 0]] }));
        Assert.InRange(KnownAnswers.GainError(result.Agents[0].Gain, KnownAnswers.F16Gain), 0, 0.01);
        Assert.Equal([0, 0, 0], result.Controllers[0].Gain[0]);
    }

    [Fact]
    public void TheCriticFindsAGameFarFromTheRegulator()
    {
        // ẋ = x + u + w with γ = 1.3: the gain is (1 + √(1 + s))/s with s = 1 - 1/γ², 5.35, where the regulator's is 2.41.
        double s = 1 - (1 / 1.69);
        Formation game = KnownAnswers.Single(
            FunctionPlant.Linear([[1]], [[1]]), [1], 1000, duration: 5, step: 0.005, new() { Gain = [[8]], Cost = new() { Gamma = 1.3 } });
        Assert.InRange(KnownAnswers.GainError(Simulator.Run(game).Agents[0].Gain, [[(1 + Math.Sqrt(1 + s)) / s]]), 0, 0.01);
    }

    [Fact]
    public void TheDieselEngineGivesThePublishedGain() =>
        Assert.InRange(KnownAnswers.GainError(Simulator.Run(KnownAnswers.Diesel).Agents[0].Gain, KnownAnswers.DieselGain), 0, 0.01);

    [Fact]
    public void MeasuredWindowsGiveTheExactNonlinearPolicy()
    {
        RunResult result = Simulator.Run(KnownAnswers.NonlinearHjb);
        Assert.InRange(KnownAnswers.PolicyError(result.Controllers[0], 1), 0, 0.02);
        Assert.Equal([0.5, 0, 1], result.Agents[0].Weights, (a, b) => Math.Abs(a - b) < 0.01);
        Assert.Equal(0, result.Agents[0].ModelWindows);
    }

    [Fact]
    public void MeasuredWindowsGiveTheExactPolicyOfANonlinearGame() =>
        Assert.InRange(KnownAnswers.PolicyError(Simulator.Run(KnownAnswers.NonlinearHji).Controllers[0], 0.5), 0, 0.02);

    [Fact]
    public void AllFourAnswersAreFoundWithNoLearningOptions() => Seeds.AssertShare(5, of: 5, seed =>
    {
        RunResult Run(Formation problem) => Simulator.Run(problem.With(options => options with { Learning = new() }) with { Seed = seed });
        Assert.InRange(KnownAnswers.GainError(Run(KnownAnswers.F16).Agents[0].Gain, KnownAnswers.F16Gain), 0, 0.01);
        Assert.InRange(KnownAnswers.GainError(Run(KnownAnswers.Diesel).Agents[0].Gain, KnownAnswers.DieselGain), 0, 0.01);
        Assert.InRange(KnownAnswers.PolicyError(Run(KnownAnswers.NonlinearHjb).Controllers[0], 1), 0, 0.02);
        Assert.InRange(KnownAnswers.PolicyError(Run(KnownAnswers.NonlinearHji).Controllers[0], 0.5), 0, 0.02);
    });

    [Fact]
    public void WithoutRelabellingTheExactPolicyIsMissed()
    {
        Formation unlabelled = KnownAnswers.NonlinearHji.With(
            options => options with { Learning = options.Learning with { Without = Ablation.Relabelling } });
        Assert.InRange(KnownAnswers.PolicyError(Simulator.Run(unlabelled).Controllers[0], 0.5), 0.02, double.MaxValue);
    }
}
