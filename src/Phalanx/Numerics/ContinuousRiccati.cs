using System.Globalization;
using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Phalanx.Numerics;

/// <summary>The continuous algebraic Riccati equation, of a regulator or of a zero-sum game.</summary>
public static class ContinuousRiccati
{
    /// <summary>
    /// The stabilising, positive semidefinite X with AᵀX + XA - X(BR⁻¹Bᵀ - DDᵀ/γ²)X + Q = 0.
    /// </summary>
    /// <param name="a">The n by n system matrix.</param>
    /// <param name="b">The n by m input matrix; (A, B) must be stabilisable.</param>
    /// <param name="q">The state weight: symmetric up to round-off, positive semidefinite.</param>
    /// <param name="r">The input weight: symmetric up to round-off, positive definite.</param>
    /// <param name="d">The adversary's input matrix, with n rows; null for no adversary.</param>
    /// <param name="gamma">The attenuation level γ.</param>
    /// <exception cref="SettingException">A size or a weight is wrong.</exception>
    /// <exception cref="ArithmeticException">There is no such X; the message names the cause.</exception>
    public static double[][] Solve(
        double[][] a, double[][] b, Weight q, Weight r, double[][]? d = null, double gamma = double.PositiveInfinity)
    {
        int n = a.Length;
        SettingException.Require(n > 0 && b.Length > 0, "A", "and B must not be empty");
        SettingException.RequireMatrix(a, n, n, "A");
        SettingException.RequireMatrix(b, n, b[0].Length, "B");
        SettingException.Require(gamma > 0, "gamma", "must be above 0");
        double[] system = Dense.Flatten(a), stateWeight = q.ToSemidefinite(n, "Q");
        double[] control = new double[n * n];
        Dense.AddCongruence(control, 1, Dense.Flatten(b), r.ToInverse(b[0].Length, "R"), n);
        double[] game = [.. control];
        if (d is not null)
        {
            int channels = d.FirstOrDefault()?.Length ?? 0;
            SettingException.RequireMatrix(d, n, channels, "D");
            Dense.AddCongruence(game, -1 / (gamma * gamma), Dense.Flatten(d), Weight.Identity.ToInverse(channels, "D"), n);
        }

        RiccatiSolver solver = new(n);
        double[] x = new double[n * n];
        if (solver.TrySolve(system, game, stateWeight, x))
        {
            return Dense.ToRows(x, n);
        }

        throw new ArithmeticException(
            solver.TrySolve(system, control, stateWeight, x)
                ? FormattableString.Invariant($"The game has no solution: at γ = {gamma} the adversary outweighs the input. Raise γ.")
            : UnreachableMode(a, b) is { } mode
                ? $"(A, B) is not stabilisable: the input cannot move the mode at {Format(mode)}."
            : "There is no stabilising solution: Q does not see a mode on the imaginary axis, or the problem is too ill-conditioned.");
    }

    /// <summary>The Popov-Belevitch-Hautus test: an eigenvalue λ that is not stable and at which [A - λI, B] loses rank.</summary>
    private static Complex? UnreachableMode(double[][] a, double[][] b)
    {
        Matrix<Complex> system = CreateMatrix.DenseOfRowArrays(a).ToComplex();
        Matrix<Complex> input = CreateMatrix.DenseOfRowArrays(b).ToComplex();
        double size = Math.Max(system.FrobeniusNorm(), double.Epsilon);
        input *= input.FrobeniusNorm() > 0 ? Math.Max(size, 1e-100) / input.FrobeniusNorm() : 0;
        foreach (Complex mode in CreateMatrix.DenseOfRowArrays(a).Evd().EigenValues.Where(mode => mode.Real > -1e-7 * size))
        {
            Matrix<Complex> pencil = (system - (mode * CreateMatrix.DenseIdentity<Complex>(a.Length))).Append(input);
            if (pencil.Svd(computeVectors: false).S[a.Length - 1].Magnitude <= 1e-7 * size)
            {
                return mode;
            }
        }

        return null;
    }

    private static string Format(Complex mode) => mode.Imaginary == 0
        ? mode.Real.ToString("G4", CultureInfo.InvariantCulture)
        : FormattableString.Invariant($"{mode.Real:G4} ± {Math.Abs(mode.Imaginary):G4}i");
}
