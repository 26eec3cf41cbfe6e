using MathNet.Numerics.LinearAlgebra;
using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Tests.Numerics;

public class PaddedTests
{
    public static TheoryData<int> Sizes => [1, 2, 3, 4, 5, 7, 8, 9, 12, 17];

    [Theory]
    [MemberData(nameof(Sizes))]
    public void SweepingGivesTheRidgeRegressionOfALibrary(int size)
    {
        Matrix<double> data = Random(3 * size + 2, size + 1), moments = data.TransposeThisAndMultiply(data);
        double[] ridges = [.. Enumerable.Range(0, size).Select(k => 0.1 * k)];
        Sweeper sweeper = new(20);
        sweeper.Begin(size + 1);
        foreach ((int row, int column, double value) in moments.EnumerateIndexed())
        {
            sweeper.Set(row, column, value);
        }

        Matrix<double> inverse = (moments.SubMatrix(0, size, 0, size) + Matrix<double>.Build.DenseOfDiagonalArray(ridges)).Inverse();
        Vector<double> withTarget = moments.Column(size, 0, size), coefficients = inverse * withTarget;
        Assert.True(sweeper.Sweep(ridges, jitter: 0));
        Assert.All(inverse.EnumerateIndexed(), entry => Assert.Equal(entry.Item3, sweeper[entry.Item1, entry.Item2], 1e-12));
        Assert.All(coefficients, (coefficient, k) => Assert.Equal(coefficient, sweeper[k, size], 1e-12));
        Assert.Equal(moments[size, size] - (withTarget * coefficients), sweeper[size, size], 1e-11);
        Assert.False(sweeper.Sweep([.. ridges.Select(_ => -1e3)], jitter: 0));
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void TheProjectionIsWeightedLeastSquaresAtAnySize(int states)
    {
        int inputs = (states + 1) / 2;
        Matrix<double> g = Random(states, inputs), weights = Matrix<double>.Build.DenseDiagonal(states, states, j => 1.0 / (1 + j));
        Vec size = new(states, 1), rate = new(states);
        size.Set([.. Enumerable.Range(1, states).Select(j => (double)j)]);
        rate.Set([.. Enumerable.Range(0, states).Select(j => Math.Cos(j))]);
        InputProjection projection = new(states, inputs);
        projection.Update(g.ToRowMajorArray(), size);

        Vector<double> expected = (weights * g).QR().Solve(weights * Vector<double>.Build.Dense(rate.ToArray()));
        Assert.All(expected, (input, l) => Assert.Equal(input, projection.Input(l, rate), 1e-6));
    }

    [Fact]
    public void TwinActuatorsShareTheirWorkEvenly()
    {
        Vec rate = new(2);
        rate[1] = 6;
        InputProjection projection = new(2, 2);
        projection.Update([0, 0, 1, 1], new(2, 1));
        Assert.Equal(3, projection.Input(0, rate), 1e-5);
        Assert.Equal(3, projection.Input(1, rate), 1e-5);
    }

    [Fact]
    public void TheSeriesForSmallCommandsIsTanh() =>
        Assert.All(Enumerable.Range(-200, 401).Select(k => k / 1000.0), z => Assert.Equal(Math.Tanh(z), -Saturation.Command(z, 1), 6e-17));

    [Fact]
    public void StowedRowsComeBackToTheLastBit()
    {
        double[] numbers = [0, -0.0, 1.5, 0.1, double.NaN, double.NegativeInfinity, 1e300, double.Epsilon, (float)0.1, -1e-42, 0];
        Depot depot = new();
        PagedRows rows = new(depot, capacity: 30, width: 3), other = new(depot, capacity: 30, width: 3);
        for (int k = 0; k < 3 * 19; k++)
        {
            rows[k / 3][k % 3] = numbers[k % numbers.Length];
        }

        rows.Stow(19);
        for (int row = 0; row < 30; row++)
        {
            other[row].Fill(7);
        }

        Assert.All(Enumerable.Range(0, 3 * 19), k =>
            Assert.Equal(BitConverter.DoubleToInt64Bits(numbers[k % numbers.Length]), BitConverter.DoubleToInt64Bits(rows[k / 3][k % 3])));
    }

    private static Matrix<double> Random(int rows, int columns)
    {
        SeededRandom random = new(rows, "kernels");
        return Matrix<double>.Build.Dense(rows, columns, (_, _) => random.Normal());
    }
}
