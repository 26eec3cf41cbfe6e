using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using Phalanx.Numerics;
using Complex = System.Numerics.Complex;

namespace Phalanx.Analysis;

/// <summary>Eigenvalues of small, flat, square matrices. A matrix that is not finite has the single eigenvalue NaN.</summary>
internal static class Spectra
{
    /// <summary>The eigenvalues of a symmetric matrix, given by its lower triangle, rising.</summary>
    public static double[] OfSymmetric(double[] matrix, int size) =>
        Dense.IsFinite(matrix) ? [.. Decompose(matrix, size).EigenValues.Select(value => value.Real).Order()] : [double.NaN];

    public static Evd<double> Decompose(double[] symmetric, int size) =>
        CreateMatrix.Dense(size, size, (i, j) => symmetric[(Math.Max(i, j) * size) + Math.Min(i, j)]).Evd(Symmetricity.Symmetric);

    public static Complex[] Of(double[] matrix, int size)
    {
        try
        {
            return Dense.MaxAbs(matrix) < 1e100 && Dense.IsFinite(matrix)
                ? [.. CreateMatrix.DenseOfRowArrays(Dense.ToRows(matrix, size)).Evd(Symmetricity.Asymmetric).EigenValues]
                : [double.NaN];
        }
        catch (MathNet.Numerics.NonConvergenceException)
        {
            return [double.NaN];
        }
    }
}
