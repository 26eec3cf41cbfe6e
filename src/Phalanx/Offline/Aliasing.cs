using MathNet.Numerics.LinearAlgebra;
using Phalanx.Analysis;
using Complex = System.Numerics.Complex;

namespace Phalanx.Offline;

/// <summary>
/// Evenly spaced rows cannot tell an oscillation from one that makes whole turns more between them, and the fit takes the slowest.
/// Only the meaning of the states can: in the true model, one state is often just the rate of another.
/// </summary>
internal static class Aliasing
{
    private const int MostTurns = 8;

    /// <summary>Radians from row to row: from which samples are coarse, and from which they hardly show a direction of turning.</summary>
    private const double Coarse = 1, TooCoarse = 0.9 * Math.PI;

    /// <summary>How far a row of the model may be from ẋᵢ = xⱼ, as a share of xⱼ's spread.</summary>
    private const double Tolerance = 0.1;

    /// <summary>
    /// A finding if an oscillation is aliased; or if that cannot be ruled out and the controller is to act between the rows, where the
    /// aliases differ.
    /// </summary>
    public static Finding? Find(LiftedModel model, double[] jacobian, Recording recording, double controlPeriod)
    {
        int n = model.States;
        double period = recording.ReadingPeriod;
        Complex[] modes = Spectra.Of(jacobian, n);
        Matrix<Complex> a = CreateMatrix.Dense<Complex>(n, n, (i, j) => jacobian[(i * n) + j]);
        Matrix<Complex> ab = a.Append(CreateMatrix.Dense<Complex>(n, model.Inputs, (i, l) => model.B[(i * model.Inputs) + l]));
        int plain = CountPlainRates(ab, recording);
        foreach (Complex mode in modes.Where(mode => mode.Imaginary > 0))
        {
            // Adding iΩ to the mode λ and keeping the equilibria multiplies its part of [A B] by 1 + iΩ/λ.
            Matrix<Complex> change = (Projector(a, mode, modes) * ab)
                .Map(entry => (Complex)(2 * (Complex.ImaginaryOne * entry / mode).Real));
            foreach (double shift in Enumerable.Range(-MostTurns, (2 * MostTurns) + 1).Select(turns => turns * Math.Tau / period))
            {
                if (CountPlainRates(ab + (change * shift), recording) > plain)
                {
                    return new(Flaw.Aliased, Size: Math.Tau / Math.Abs(mode.Imaginary + shift));
                }
            }

            if (mode.Imaginary * period > (plain == 0 && controlPeriod < 0.9 * recording.Period ? Coarse : TooCoarse))
            {
                return new(Flaw.MaybeAliased, Size: Math.Tau / mode.Imaginary);
            }
        }

        return null;
    }

    /// <summary>Onto a mode and its copies, by Sylvester's formula.</summary>
    private static Matrix<Complex> Projector(Matrix<Complex> a, Complex mode, Complex[] modes)
    {
        Matrix<Complex> identity = CreateMatrix.DenseIdentity<Complex>(a.RowCount);
        return modes.Where(other => (other - mode).Magnitude > 1e-3 * mode.Magnitude)
            .Aggregate(identity, (product, other) => product * (a - (identity * other)) / (mode - other));
    }

    /// <summary>The rows of [A B] that say that one state is the rate of another.</summary>
    private static int CountPlainRates(Matrix<Complex> ab, Recording recording)
    {
        bool IsRate(int i, int j) => i != j && Enumerable.Range(0, ab.ColumnCount)
            .All(k => Math.Abs(ab[i, k].Real - (k == j ? 1 : 0)) * recording.Spread[k] < Tolerance * recording.Spread[j]);
        return Enumerable.Range(0, ab.RowCount).Count(i => Enumerable.Range(0, ab.RowCount).Any(j => IsRate(i, j)));
    }
}
