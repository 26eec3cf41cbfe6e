using MathNet.Numerics.LinearAlgebra;
using Complex = System.Numerics.Complex;

namespace Phalanx.Graphs;

/// <summary>
/// The spectrum of H = L + B on a graph that the leader reaches. Small teams get exact figures. Large ones get one-sided bounds
/// from sparse iterations: H⁻¹ has no negative entry, so any positive vector gives a bound, however roughly it was solved for.
/// </summary>
internal sealed class GraphSpectrum(Graph graph)
{
    /// <summary>The most followers that are put in one dense matrix.</summary>
    public const int DenseLimit = 64;
    private const int MostPasses = 8;

    /// <summary>Keeps the iterates away from zero, where the solver's error would decide their sign.</summary>
    private const double Floor = 1e-3;

    /// <summary>Whether the figures are exact, rather than bounds.</summary>
    public bool IsExact => graph.Count <= DenseLimit;

    private Matrix<double> Whole => field ??= PinnedLaplacian.Block(graph, [.. Enumerable.Range(1, graph.Count)]);

    private PinnedLaplacian Sparse => field ??= new(graph);

    private PinnedLaplacian Transposed => field ??= new(graph, transposed: true);

    private Vector<double> Ones => CreateVector.Dense(graph.Count, 1.0);

    /// <summary>All eigenvalues, by rising real part; null if too many followers hear one another.</summary>
    public Complex[]? Eigenvalues()
    {
        List<int[]> components = StrongComponents.Of(graph);
        return components.Any(members => members.Length > DenseLimit) ? null :
        [
            .. components.SelectMany(members => PinnedLaplacian.Block(graph, members).Evd().EigenValues)
                .OrderBy(value => value.Real).ThenBy(value => value.Imaginary),
        ];
    }

    /// <summary>Bounds on the real parts of the eigenvalues: Collatz and Wielandt's from below, Gershgorin's from above.</summary>
    public (double Low, double High) EigenvalueRange()
    {
        double low = 0;
        Vector<double> x = Ones;
        for (int pass = 0; pass < MostPasses / 2; pass++)
        {
            x = Sparse.Solve((x / x.Maximum()) + Floor);
            low = Math.Max(low, SmallestRatio(Sparse.Times(x), x));
        }

        double RowSum(int id) => graph.HeardBy(id).Sum(link => link.From == 0 ? link.Weight : 2 * link.Weight);
        return (low, Enumerable.Range(1, graph.Count).Max(RowSum));
    }

    /// <summary>‖H⁻¹‖, or a bound on it from above; infinite if none was found.</summary>
    public double InverseNorm()
    {
        if (IsExact)
        {
            Vector<double> singular = Whole.Svd(computeVectors: false).S;
            return singular.Minimum() > 1e-12 * singular.Maximum() ? 1 / singular.Minimum() : double.PositiveInfinity;
        }

        // If Hx ≥ av and Hᵀy ≥ bx, then H⁻ᵀH⁻¹v ≤ y/(ab), and the largest ratio of that to v bounds ‖H⁻¹‖².
        double upper = double.PositiveInfinity, lower = 0;
        Vector<double> v = Ones;
        for (int pass = 0; pass < MostPasses && !(upper < 1.02 * lower); pass++)
        {
            Vector<double> x = Sparse.Solve(v), y = Transposed.Solve(x), image = Sparse.Times(x);
            double product = SmallestRatio(image, v) * SmallestRatio(Transposed.Times(y), x) * SmallestRatio(v, y);
            if (!(product > 0))
            {
                break;
            }

            upper = Math.Min(upper, 1 / Math.Sqrt(product));
            lower = x.L2Norm() / image.L2Norm();
            v = (y / y.Maximum()) + Floor;
        }

        return upper;
    }

    /// <summary>
    /// The diagonal Π = (H⁻ᵀ1)/(H⁻¹1), and λmin of Hₛ = (ΠH + HᵀΠ)/2 or a bound on it from below. Hₛ has no positive entry off its
    /// diagonal and maps H⁻¹1 to a positive vector, which makes it positive definite.
    /// </summary>
    public (double[] Pi, double Smallest) Symmetrizer()
    {
        Vector<double> right = IsExact ? Whole.Solve(Ones) : Sparse.Solve(Ones);
        Vector<double> pi = (IsExact ? Whole.Transpose().Solve(Ones) : Transposed.Solve(Ones)).PointwiseDivide(right);
        if (!pi.ForAll(entry => entry > 0 && double.IsFinite(entry)))
        {
            return (pi.ToArray(), 0);
        }

        if (IsExact)
        {
            Matrix<double> weighted = CreateMatrix.DenseOfDiagonalVector(pi) * Whole;
            return (pi.ToArray(), ((weighted + weighted.Transpose()) / 2).Evd(Symmetricity.Symmetric).EigenValues.Min(value => value.Real));
        }

        Vector<double> image = (pi.PointwiseMultiply(Sparse.Times(right)) + Transposed.Times(pi.PointwiseMultiply(right))) / 2;
        return (pi.ToArray(), SmallestRatio(image, right));
    }

    /// <summary>The smallest aᵢ/bᵢ; 0 unless both vectors are positive.</summary>
    private static double SmallestRatio(Vector<double> a, Vector<double> b) =>
        a.ForAll(entry => entry > 0) && b.ForAll(entry => entry > 0 && double.IsFinite(entry)) ? a.PointwiseDivide(b).Minimum() : 0;
}
