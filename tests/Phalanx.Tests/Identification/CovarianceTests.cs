using MathNet.Numerics.LinearAlgebra;
using Phalanx.Identification;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Tests.Stages;

namespace Phalanx.Tests.Identification;

public class CovarianceTests
{
    [Fact]
    public void TheRegressionsCovarianceIsTheTextbooks()
    {
        SeededRandom random = new(0, "data");
        Matrix<double> x = Matrix<double>.Build.Dense(40, 3, (_, _) => random.Normal());
        x.SetColumn(1, x.Column(0) + (0.1 * x.Column(1)));
        FilteredWindows data = new(40, 4) { Count = 40 };
        for (int k = 0; k < 40; k++)
        {
            double[] row = [.. x.Row(k), x.Row(k).Sum() + random.Normal()];
            row.CopyTo(data.Row(k));
        }

        Regression regression = new(data.Width, 3);
        regression.Begin(data, target: 3, samples: 40);
        Array.Fill(regression.Prior, 2);
        Array.ForEach([0, 1, 2], regression.Add);
        Assert.True(regression.Solve(variance: 1.5));

        Matrix<double> expected = ((x.TransposeThisAndMultiply(x) / 1.5) + (Matrix<double>.Build.DenseIdentity(3) / 4)).Inverse();
        Assert.All(expected.EnumerateIndexed(), entry => Assert.Equal(entry.Item3, regression.Covariance(entry.Item1, entry.Item2), 1e-9));
    }

    [Fact]
    public void DrawsOfTheModelHaveItsCovariance()
    {
        Design design = Cart.Design();
        double[] covariance = [4, -1.9, -1.9, 1], error = new double[4], sums = new double[4];
        covariance.CopyTo(design.Model.SlopeCovariance(1));
        ModelUncertainty uncertainty = new(design.Game, design.Local, new(0, "draws"));
        for (int draw = 0; draw < 20_000; draw++)
        {
            uncertainty.Draw(draw, error);
            Assert.Equal([0, 0], error[..2]);
            Dense.AddCongruence(sums, 1 / 20_000.0, error.AsSpan(2), [1], 2);
        }

        Assert.Equal(covariance, sums, (a, b) => Math.Abs(a - b) < 0.04 * Math.Abs(a));
    }

    [Fact]
    public void EachTermsGradientMatchesFiniteDifferences()
    {
        Features features = new(3, angles: [1]);
        features.Origin.Set([2, 0, -1]);
        double[] state = [2.3, 0.7, -1.4], gradient = new double[3], up = new double[features.Count], down = new double[features.Count];
        for (int j = 0; j < 3; j++)
        {
            features.Evaluate([.. state.Select((value, k) => value + (k == j ? 1e-6 : 0))], up);
            features.Evaluate([.. state.Select((value, k) => value - (k == j ? 1e-6 : 0))], down);
            for (int term = 0; term < features.Count; term++)
            {
                features.Gradient(term, state, gradient);
                Assert.Equal((up[term] - down[term]) / 2e-6, gradient[j], 1e-8);
            }
        }
    }
}
