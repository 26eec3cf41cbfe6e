using MathNet.Numerics.LinearAlgebra;
using Phalanx.Numerics;

namespace Phalanx.Tests.Numerics;

/// <summary>The allocation-free kernels, against MathNet and closed forms.</summary>
public class KernelTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(11)]
    public void FactorisationsAgreeWithMathNet(int n)
    {
        SeededRandom random = new(n, "kernels");
        var a = CreateMatrix.Dense(n, n, (_, _) => random.Normal());
        var b = CreateVector.Dense(n, _ => random.Normal());
        var gram = a.TransposeThisAndMultiply(a);

        Lu lu = new(n);
        double[] solution = b.ToArray();
        Assert.True(lu.Factor(a.ToRowMajorArray()));
        lu.Solve(solution);
        AssertClose(a.Solve(b), solution);
        Assert.Equal(Math.Log(Math.Abs(a.Determinant())), lu.LogDeterminant(), 1e-9);

        Cholesky cholesky = new(n);
        solution = b.ToArray();
        Assert.True(cholesky.Factor(gram.ToRowMajorArray(), n));
        cholesky.Solve(solution);
        AssertClose(gram.Solve(b), solution);
        Assert.Equal(1, cholesky.SmallestEigenvalue() / gram.Evd().EigenValues.Min(value => value.Real), 1e-2);
        Assert.False(cholesky.Factor((-gram).ToRowMajorArray(), n));

        var tall = CreateMatrix.Dense(2 * n, n + 1, (_, _) => random.Normal());
        double[] block = tall.ToRowMajorArray();
        Assert.True(Householder.Solve(block, 2 * n, n));
        AssertClose(tall.RemoveColumn(n).QR().Solve(tall.Column(n)), [.. Enumerable.Range(0, n).Select(i => block[(i * (n + 1)) + n])]);
    }

    [Theory]
    [InlineData(0, 0.1)]
    [InlineData(5, 0.1)]
    [InlineData(25, 0.1)]
    [InlineData(3, 2)]
    public void TheHeldLoopOfAScalarPlantMatchesItsClosedForm(double gain, double period)
    {
        SampledLoop loop = new(1, 1, period);
        loop.SetPlant([2], [1]);
        double pole = Math.Exp(2 * period) - (gain * (Math.Exp(2 * period) - 1) / 2);
        Assert.Equal(Math.Log(Math.Abs(pole)) / period, loop.GrowthRate([gain]), 1e-6);
    }

    [Fact]
    public void TheWideExponentialAndLogarithmAgreeWithTheRuntimes()
    {
        SeededRandom random = new(0, "wide");
        for (int k = 0; k < 20_000; k++)
        {
            double x = random.Uniform(-1, 1) * (k % 2 == 0 ? 690 : 2);
            Assert.Equal(1, Wide.Exp(Wide.All(x))[k % Wide.Count] / Math.Exp(x), 1e-13);
            Assert.Equal(x, Wide.Log(Wide.All(Math.Exp(x)))[k % Wide.Count], 2e-15 * (1 + Math.Abs(x)));
        }
    }

    [Fact]
    public void RungeKuttaIsOfFourthOrder()
    {
        static double Error(int substeps)
        {
            double[] state = [1];
            new RungeKutta4(1).Advance(new Cosine(), 0, 2, substeps, state);
            return Math.Abs(state[0] - Math.Exp(Math.Sin(2)));
        }

        Assert.InRange(Error(20) / Error(40), 14, 18);
    }

    [Fact]
    public void RandomStreamsAreRepeatableSeparateAndNormal()
    {
        Assert.Equal(new SeededRandom(1, "a", 2).Uniform(), new SeededRandom(1, "a", 2).Uniform());
        Assert.NotEqual(new SeededRandom(1, "a", 2).Uniform(), new SeededRandom(1, "a", 3).Uniform());
        SeededRandom random = new(0, "normal");
        double[] draws = [.. Enumerable.Range(0, 20_000).Select(_ => random.Normal())];
        Assert.Equal(0, draws.Average(), 0.03);
        Assert.Equal(1, draws.Average(x => x * x), 0.04);
        Assert.Equal(0.6827, draws.Count(x => Math.Abs(x) < 1) / 20_000.0, 0.015);
    }

    [Fact]
    public void RoundOffMovesNoEventByAStep()
    {
        Assert.Equal(7, Clock.FirstStepFrom(0.07, 0.01));
        Assert.Equal(8, Clock.FirstStepFrom(0.0701, 0.01));
        Assert.Equal(0.07, Clock.TimeOf(7, 0.01));
    }

    private static void AssertClose(Vector<double> expected, double[] actual) =>
        Assert.InRange((expected - CreateVector.Dense(actual)).L2Norm(), 0, 1e-8 * expected.L2Norm());

    private sealed class Cosine : IVectorField
    {
        public void Evaluate(double time, ReadOnlySpan<double> state, Span<double> rate) => rate[0] = state[0] * Math.Cos(time);
    }
}
