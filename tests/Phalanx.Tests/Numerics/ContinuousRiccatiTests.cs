using MathNet.Numerics.LinearAlgebra;
using Phalanx.Numerics;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Numerics;

/// <summary>The exact cases are from the CAREX collection of Benner, Laub and Mehrmann.</summary>
public class ContinuousRiccatiTests
{
    [Fact]
    public void DoubleIntegrator() => AssertSolves([[0, 1], [0, 0]], [[0], [1]], [[1, 0], [0, 2]], [[2, 1], [1, 2]]);

    [Fact]
    public void UncontrollableAndUnobservableButStabilisable()
    {
        double s = 1 + Math.Sqrt(2);
        AssertSolves([[4, 3], [-4.5, -3.5]], [[1], [-1]], [[9, 6], [6, 4]], [[9 * s, 6 * s], [6 * s, 4 * s]]);
    }

    [Fact]
    public void NearlyUnstabilisable()
    {
        const double e = 1e-6;
        double s = Math.Sqrt(1 + (e * e)), cross = 1 / (2 + s);
        AssertSolves(
            [[1, 0], [0, -2]], [[e], [0]], [[1, 1], [1, 1]], [[(1 + s) / (e * e), cross], [cross, (1 - (e * e * cross * cross)) / 4]]);
    }

    [Fact]
    public void BadlyScaled()
    {
        const double e = 1e6;
        double s = Math.Sqrt(1 + (2 * e));
        AssertSolves([[0, e], [0, 0]], [[0], [1]], [[1, 0], [0, 1]], [[s / e, 1], [1, s]]);
    }

    [Fact]
    public void TheScalarGameMatchesItsClosedForm()
    {
        // 2X - (1 - 1/γ²)X² + 1 = 0.
        double s = 1 - (1 / 4.0);
        Assert.Equal((1 + Math.Sqrt(1 + s)) / s, ContinuousRiccati.Solve([[1]], [[1]], 1, 1, [[1]], gamma: 2)[0][0], 1e-12);
    }

    [Fact]
    public void TheF16GameGivesThePublishedGain()
    {
        double[][] x = ContinuousRiccati.Solve(KnownAnswers.F16A, [[0], [0], [1]], 1, 1, [[1], [0], [0]], gamma: 5);
        Assert.InRange(KnownAnswers.GainError([x[2]], KnownAnswers.F16Gain), 0, 3e-4);
    }

    [Fact]
    public void RandomProblemsInWildUnitsHaveAllTheProperties()
    {
        for (int seed = 0; seed < 100; seed++)
        {
            SeededRandom random = new(seed, "riccati");
            int n = 1 + (seed % 7), m = 1 + (seed % 3);
            double[] unit = [.. Enumerable.Range(0, n).Select(_ => Math.Pow(10, random.Uniform(-3, 3)))];
            var a = CreateMatrix.Dense(n, n, (_, _) => random.Normal());
            var b = CreateMatrix.Dense(n, m, (_, _) => random.Normal());
            var t = CreateMatrix.DenseOfDiagonalArray(unit);
            var x = t * CreateMatrix.DenseOfRowArrays(ContinuousRiccati.Solve(
                (t * a * t.Inverse()).ToRowArrays(), (t * b).ToRowArrays(), Weight.Diagonal([.. unit.Select(u => 1 / (u * u))]), 1)) * t;
            AssertProperties(a, b, CreateMatrix.DenseIdentity<double>(n), x);
        }
    }

    [Fact]
    public void APlantThatIsNotStabilisableIsNamed()
    {
        var error = Assert.Throws<ArithmeticException>(() => ContinuousRiccati.Solve([[0, 1], [0, 0]], [[1], [0]], 1, 1));
        Assert.Contains("not stabilisable", error.Message);
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(0.9)]
    public void AGameWithoutASolutionIsNamed(double gamma)
    {
        var error = Assert.Throws<ArithmeticException>(() => ContinuousRiccati.Solve([[1]], [[1]], 1, 1, [[1]], gamma));
        Assert.Contains("game has no solution", error.Message);
    }

    [Fact]
    public void AnUnseenOscillationIsNamed()
    {
        var error = Assert.Throws<ArithmeticException>(() => ContinuousRiccati.Solve([[0, 1], [-1, 0]], [[0], [1]], 0, 1));
        Assert.Contains("imaginary axis", error.Message);
    }

    [Fact]
    public void AWeightMayBeUnsymmetricByRoundOffOnly()
    {
        Assert.Equal(2, ContinuousRiccati.Solve([[0, 1], [0, 0]], [[0], [1]], Weight.Full([1, 1e-15], [0, 2]), 1)[0][0], 1e-12);
        var error = Assert.Throws<SettingException>(() =>
            ContinuousRiccati.Solve([[0, 1], [0, 0]], [[0], [1]], Weight.Full([1, 0.1], [0, 2]), 1));
        Assert.Equal("Q must be symmetric", error.Message);
    }

    private static void AssertSolves(double[][] a, double[][] b, double[][] q, double[][] exact)
    {
        double[][] x = ContinuousRiccati.Solve(a, b, Weight.Full(q), 1);
        Assert.All(Dense.Flatten(x).Zip(Dense.Flatten(exact)), pair => Assert.Equal(1, pair.First / pair.Second, 1e-10));
        AssertProperties(CreateMatrix.DenseOfRowArrays(a), CreateMatrix.DenseOfRowArrays(b), CreateMatrix.DenseOfRowArrays(q),
            CreateMatrix.DenseOfRowArrays(x));
    }

    private static void AssertProperties(Matrix<double> a, Matrix<double> b, Matrix<double> q, Matrix<double> x)
    {
        Matrix<double> s = b * b.Transpose(), residual = (a.Transpose() * x) + (x * a) - (x * s * x) + q;
        Assert.InRange((x - x.Transpose()).FrobeniusNorm(), 0, 1e-14 * x.FrobeniusNorm());
        Assert.All(x.Evd().EigenValues, value => Assert.True(value.Real > -1e-12 * x.FrobeniusNorm()));
        Assert.InRange(residual.FrobeniusNorm(), 0, 1e-7 * (x * s * x).FrobeniusNorm());
        Assert.All((a - (s * x)).Evd().EigenValues, value => Assert.True(value.Real < 0));
    }
}
