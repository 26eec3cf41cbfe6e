using MathNet.Numerics.LinearAlgebra;
using Phalanx.Critics;
using Phalanx.Learning;
using Phalanx.Numerics;

namespace Phalanx.Tests.Learning;

public class UpdateLawTests
{
    private static readonly TwoPowers Powers = new(0.65, 1.7, 1.2, 0.18);
    private static readonly double[] Truth = [1, -2, 0.5];

    [Fact]
    public void TheSlopeIsTheGradientOfThePapersObjective()
    {
        (ReplayStack stack, double[][] records) = Record(7);
        double Objective(double[] w) => (0.01 * Dense.Dot(w, w) / 2) + records.Sum(record =>
        {
            double residual = Math.Abs(Dense.Dot(w, record) - Dense.Dot(Truth, record));
            return ((1.2 * Math.Pow(residual, 1.65) / 1.65) + (0.18 * Math.Pow(residual, 2.7) / 2.7)) / (1 + Dense.Dot(record, record));
        });

        double[] weights = [3, 1, -4], slope = new TwoPowerFlow(stack, Powers, leakage: 0.01).Slope(weights).ToArray();
        for (int i = 0; i < 3; i++)
        {
            double[] Shifted(double by) => [.. weights.Select((w, k) => k == i ? w + by : w)];
            Assert.Equal((Objective(Shifted(1e-6)) - Objective(Shifted(-1e-6))) / 2e-6, slope[i], 1e-6);
        }
    }

    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e9)]
    public void TheSemiImplicitStepNeitherBlowsUpNorChatters(double error)
    {
        TwoPowerFlow flow = new(Record(20).Stack, Powers, leakage: 0);
        double[] weights = [.. Truth.Select(w => w + error)];
        for (int step = 0; step < 60; step++)
        {
            flow.Step(weights, gainTimesStep: 1000);
        }

        Assert.Equal(Truth, weights, (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Fact]
    public void TheExcitationIsTheSmallestEigenvalueOfPsi()
    {
        (ReplayStack stack, double[][] records) = Record(9);
        var psi =
            CreateMatrix.DenseOfRowArrays(records.Select(record => record.Select(x => x / (1 + Dense.Dot(record, record))).ToArray()));
        double smallest = psi.TransposeThisAndMultiply(psi).Evd().EigenValues.Min(value => value.Real);
        Assert.Equal(1, new ReplaySelector(stack, Retention.First).Excitation() / smallest, 1e-2);
        Assert.Equal(0, new ReplaySelector(Record(2).Stack, Retention.First).Excitation());
    }

    [Theory]
    [InlineData(Retention.First, -1, -1)]
    [InlineData(Retention.Latest, 0, 1)]
    [InlineData(Retention.Informative, -1, 1)]
    public void AFullStackKeepsWhatItsRuleSays(Retention retention, int slotOfRepeat, int slotOfNews)
    {
        ReplaySelector selector = new(new(2, 3), retention);
        Assert.Equal([0, 1, 2], new[] { selector.Offer([1, 0.9], 0), selector.Offer([1, 1], 0), selector.Offer([1, 1.1], 0) });
        Assert.Equal(slotOfRepeat, selector.Offer([1, 1], 0));
        Assert.Equal(slotOfNews, selector.Offer([1, -1], 0));
    }

    [Fact]
    public void ALargeCriticWeighsARecordWithoutAllocating()
    {
        SeededRandom random = new(0, "large");
        double[][] records = [.. Enumerable.Range(0, 92).Select(_ => Enumerable.Range(0, 78).Select(_ => random.Normal()).ToArray())];
        ReplaySelector selector = new(new(78, 90), Retention.Informative);
        Array.ForEach(records[..^1], record => selector.Offer(record, 0));
        long before = GC.GetAllocatedBytesForCurrentThread();
        selector.Offer(records[^1], 0);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private static (ReplayStack Stack, double[][] Records) Record(int count)
    {
        SeededRandom random = new(0, "stack");
        double[][] records = [.. Enumerable.Range(0, count).Select(_ => new[] { random.Normal(), random.Normal(), random.Normal() })];
        ReplayStack stack = new(3, count);
        foreach (double[] record in records)
        {
            stack.Set(stack.Count, record, -Dense.Dot(Truth, record));
        }

        return (stack, records);
    }
}
