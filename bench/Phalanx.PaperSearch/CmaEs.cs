using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using Phalanx.Numerics;
using static System.Math;

namespace Phalanx.PaperSearch;

/// <summary>Hansen's (μ/μw, λ) evolution strategy with covariance matrix adaptation, with its standard constants.</summary>
internal static class CmaEs
{
    /// <summary>Searches from the origin, with a first step of 1 in every coordinate. Returns the best point that it tried.</summary>
    public static (double[] Point, double Value) Minimize(Func<double[], double> objective, int n, int evaluations, SeededRandom random)
    {
        int lambda = 4 + (int)(3 * Log(n)), mu = lambda / 2;
        Vector<double> weights = CreateVector.Dense(mu, k => Log(mu + 0.5) - Log(k + 1)).Normalize(1);
        double muEff = 1 / weights.DotProduct(weights);
        double cSigma = (muEff + 2) / (n + muEff + 5), damping = 1 + cSigma + (2 * Max(0, Sqrt((muEff - 1) / (n + 1)) - 1));
        double cPath = (4 + (muEff / n)) / (n + 4 + (2 * muEff / n)), cOne = 2 / (Pow(n + 1.3, 2) + muEff);
        double cMu = Min(1 - cOne, 2 * (muEff - 2 + (1 / muEff)) / (Pow(n + 2, 2) + muEff));
        double expectedNorm = Sqrt(n) * (1 - (1.0 / (4 * n)) + (1.0 / (21 * n * n)));

        Vector<double> zero = CreateVector.Dense<double>(n), mean = zero, sigmaPath = zero, path = zero;
        Matrix<double> covariance = CreateMatrix.DenseIdentity<double>(n);
        double sigma = 1;
        (double[] Point, double Value) best = (mean.ToArray(), objective(mean.ToArray()));
        for (int generation = 1; generation * lambda <= evaluations; generation++)
        {
            Evd<double> eigen = covariance.Evd(Symmetricity.Symmetric);
            Matrix<double> root = eigen.EigenVectors * eigen.D.PointwiseAbs().PointwiseSqrt() * eigen.EigenVectors.Transpose();
            var parents = Enumerable.Range(0, lambda)
                .Select(_ => CreateVector.Dense(n, _ => random.Normal()))
                .Select(z => (Z: z, Y: root * z, Point: (mean + (sigma * (root * z))).ToArray()))
                .Select(child => (child.Z, child.Y, child.Point, Value: objective(child.Point)))
                .OrderBy(child => child.Value)
                .Take(mu)
                .ToArray();
            best = parents[0].Value < best.Value ? (parents[0].Point, parents[0].Value) : best;

            Matrix<double> steps = CreateMatrix.DenseOfColumnVectors(parents.Select(parent => parent.Y));
            Vector<double> whitened = CreateMatrix.DenseOfColumnVectors(parents.Select(parent => parent.Z)) * weights;
            mean += sigma * (steps * weights);
            sigmaPath = ((1 - cSigma) * sigmaPath) + (Sqrt(cSigma * (2 - cSigma) * muEff) * whitened);
            bool isSteady = sigmaPath.L2Norm() / Sqrt(1 - Pow(1 - cSigma, 2 * generation)) < (1.4 + (2.0 / (n + 1))) * expectedNorm;
            path = ((1 - cPath) * path) + ((isSteady ? Sqrt(cPath * (2 - cPath) * muEff) : 0) * (steps * weights));
            covariance = ((1 - cOne - cMu + (isSteady ? 0 : cOne * cPath * (2 - cPath))) * covariance)
                + (cOne * path.OuterProduct(path))
                + (cMu * steps * CreateMatrix.DenseOfDiagonalVector(weights) * steps.Transpose());
            sigma *= Exp(cSigma / damping * ((sigmaPath.L2Norm() / expectedNorm) - 1));
        }

        return best;
    }
}
