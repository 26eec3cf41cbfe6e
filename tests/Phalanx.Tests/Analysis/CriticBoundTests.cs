using Phalanx.Analysis;
using Phalanx.Analysis.Certificates;
using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Numerics;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;
using Xunit.Abstractions;

namespace Phalanx.Tests.Analysis;

public class CriticBoundTests(ITestOutputHelper output)
{
    private static readonly TwoPowers Printed = new(0.65, 1.7, 1.2, 0.18);

    [Fact]
    public void TheConstantsMatchAHandCalculation()
    {
        // Two records with Δφ = 1, so ψ = ½ and λ = ½; with Γ = 1 the factor 2Γλ is 1. Costs -1 and -3 give W° = 2 and misses of 1.
        ReplayStack stack = Stack([1, -1], [1, -3]);
        CriticBound bound = CriticBound.Of(stack, new(0.5, 3, 2, 4), gain: 1, leakage: 0.1)!;
        double h1 = 2 / Math.Pow(2, 1.5), h2 = 4.0 / 16 / 2;
        Assert.Equal(0.5, bound.Excitation, 1e-12);
        Assert.Equal(2, bound.Reference[0], 1e-12);
        Assert.Equal(h1, bound.Decay.A, 1e-12);
        Assert.Equal(h2, bound.Decay.B, 1e-12);
        Assert.Equal((2 * (0.5 + (Math.Sqrt(2.0 / 3) / 1.5))) + (4 * (0.5 + (27.0 / 32))) + 0.2, bound.Decay.Delta, 1e-12);
        Assert.Equal(2 * ((4 / h1) + (1 / h2)), bound.Decay.Time, 1e-9);
        double level = bound.Radius * bound.Radius / 2;
        Assert.Equal(2 * bound.Decay.Delta, (h1 * Math.Pow(level, 0.75)) + (h2 * level * level), 1e-9);
    }

    [Fact]
    public void ConvergenceTimeLevelsOffWhileAGradientLawsKeepsGrowing()
    {
        AgentController? controller = null;
        Simulator.Run(KnownAnswers.F16, snapshot => controller = snapshot.Followers[0].Controller);
        ICriticRecord recorded = controller!.Design.Critic!;
        CriticBound bound = CriticBound.Of(recorded.LastStack(), Printed, recorded.Gain, leakage: 0)!;
        double[] errors = [1, 1e2, 1e4, 1e6];
        double[] Times(TwoPowers powers) =>
            [.. errors.Select(error => TimeToReach(recorded.LastStack(), powers, recorded.Gain, 0, bound, error, seed: 1))];

        double[] twoPowers = Times(Printed), gradient = Times(Printed with { P = 1, Q = 1 });
        output.WriteLine($"windows {recorded.LastStack().Count}, λ {bound.Excitation:G3}, Γ {recorded.Gain}");
        output.WriteLine($"radius {bound.Radius:G3}, bound {bound.Decay.Time:G3}");
        output.WriteLine($"two powers {string.Join(' ', twoPowers.Select(t => $"{t:G3}"))}");
        output.WriteLine($"gradient {string.Join(' ', gradient.Select(t => $"{t:G3}"))}");
        Assert.InRange(bound.Radius, 0, 0.1);
        Assert.All(twoPowers, time => Assert.InRange(time, 1e-9, bound.Decay.Time));
        Assert.InRange(twoPowers[3] / twoPowers[2], 1, 1.03);
        Assert.InRange((gradient[3] - gradient[2]) / (gradient[1] - gradient[0]), 0.9, 1.1);
        Assert.True(gradient[3] > 2 * twoPowers[3]);
    }

    [Fact]
    public void TheFlowNeverBeatsTheBoundOnRandomStacks()
    {
        for (int seed = 0; seed < 20; seed++)
        {
            SeededRandom random = new(seed, "stack");
            int size = 1 + (seed % 4);
            double noise = Math.Pow(10, random.Uniform(-3, 0)), leakage = seed % 3 * 1e-3, gain = Math.Pow(10, random.Uniform(-1, 2));
            ReplayStack stack = Stack([.. Enumerable.Range(0, 3 * size).Select(_ =>
            {
                double[] regressor = [.. Enumerable.Range(0, size).Select(_ => random.Normal())];
                return (double[])[.. regressor, regressor.Sum() + (noise * random.Normal())];
            })]);
            TwoPowers powers = new(random.Uniform(0.3, 0.9), random.Uniform(1.2, 2.5), random.Uniform(0.2, 2), random.Uniform(0.2, 2));
            CriticBound bound = CriticBound.Of(stack, powers, gain, leakage)!;
            Assert.InRange(TimeToReach(stack, powers, gain, leakage, bound, 1e6, seed), 1e-12, bound.Decay.Time);
        }
    }

    [Fact]
    public void TheBoundIsWithheldWhenAnAssumptionFails()
    {
        ReplayStack rich = Stack([1, 0, -1], [0, 1, -1]);
        Assert.Equal(Standing.Proven, CriticCertificate.Of(rich, Printed, 1, 0, "", ([1, 1], 1e9)).Standing);
        CriticCertificate.Of(Stack([1, 2, -1], [2, 4, -2]), Printed, 1, 0, "").AssertWithheld("does not excite");
        CriticCertificate.Of(rich, Printed with { P = 1 }, 1, 0, "").AssertWithheld("learning.p");
        CriticCertificate.Of(rich, Printed, 1, 0, "", ([5, 5], 1e9)).AssertWithheld("outside the theorem's radius");
    }

    /// <summary>Each record is Δφ, then ρ.</summary>
    private static ReplayStack Stack(params double[][] records)
    {
        ReplayStack stack = new(records[0].Length - 1, records.Length);
        foreach (double[] record in records)
        {
            stack.Set(stack.Count, record.AsSpan(..^1), record[^1]);
        }

        return stack;
    }

    /// <summary>Follows the flow in steps that move the weights by at most 1% of their error, until they are within the radius.</summary>
    private static double TimeToReach(
        ReplayStack stack, TwoPowers powers, double gain, double leakage, CriticBound bound, double error, int seed)
    {
        double[] weights = new double[stack.Size];
        new SeededRandom(seed, "start").Direction(weights);
        weights = [.. weights.Zip(bound.Reference, (direction, reference) => reference + (error * direction))];
        TwoPowerFlow flow = new(stack, powers, leakage);
        double time = 0;
        for (int step = 0; step < 20_000; step++)
        {
            double distance = Dense.Norm([.. weights.Zip(bound.Reference, (a, b) => a - b)]);
            if (distance <= bound.Radius)
            {
                return time;
            }

            double interval = 0.01 * distance / (gain * Dense.Norm(flow.Slope(weights)));
            flow.Step(weights, gain * interval);
            time += interval;
        }

        return double.PositiveInfinity;
    }
}
