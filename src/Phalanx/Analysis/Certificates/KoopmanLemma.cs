using Phalanx.Numerics;

namespace Phalanx.Analysis.Certificates;

/// <summary>
/// The appendix's lemma: if η̇ = Aη + Bu + d with ‖d‖ ≤ ρ‖η‖, and α = λmin(Q) - 2‖P‖ρ > 0, then u = -R⁻¹BᵀPη makes V = ηᵀPη fall.
/// Add windows that A and B were not fitted on, in any number, then certify. Forcing and noise break any such ρ near the origin, so
/// the claim is about the widest shell between two levels of V in which no window breaks it.
/// </summary>
internal sealed class KoopmanLemma
{
    public static readonly Claim Claim = new("koopman", "Riccati start is admissible");
    private const int FewestWindows = 8;

    /// <summary>A shell must span this ratio of V, which is a factor 2 in η.</summary>
    private const double NarrowestShell = 4;

    /// <summary>Windows below this share of the highest level are left out, which bounds the number of bands.</summary>
    private const double Depth = 1e-6;
    private readonly double[] _a;
    private readonly double[] _b;
    private readonly double[] _p;
    private readonly double _smallestQ;
    private readonly double _normP;
    private readonly double _inputLevel = double.PositiveInfinity;
    private readonly string? _obstacle;
    private readonly Dictionary<int, Shell> _bands = [];
    private double _highest;

    /// <summary>Matrices are flat, row by row. R is given by its diagonal; a limit may be infinite.</summary>
    public KoopmanLemma(
        ReadOnlySpan<double> a, ReadOnlySpan<double> b, ReadOnlySpan<double> q, ReadOnlySpan<double> r, ReadOnlySpan<double> limit)
    {
        int m = r.Length, n = b.Length / m;
        _a = [.. a];
        _b = [.. b];
        _p = new double[n * n];
        double[] inverseR = new double[m * m], authority = new double[n * n], column = new double[n];
        for (int l = 0; l < m; l++)
        {
            inverseR[(l * m) + l] = 1 / r[l];
        }

        Dense.AddCongruence(authority, 1, b, inverseR, n);
        double[] weights = Spectra.OfSymmetric([.. q], n);
        _smallestQ = weights[0];
        _obstacle = !(_smallestQ > 1e-14 * weights[^1]) ? "The lemma needs a positive definite Q. Give every state a weight in cost.Q."
            : !Dense.IsFinite(a) || !Dense.IsFinite(authority) || !new RiccatiSolver(n).TrySolve(a, authority, q, _p)
                ? "The Riccati equation of the model has no stabilising solution."
            : null;
        _normP = Spectra.OfSymmetric(_p, n)[^1];
        for (int l = 0; l < m && _obstacle is null; l++)
        {
            // The largest |uₗ| on the level V = c is √(c·bₗᵀPbₗ)/rₗ.
            for (int i = 0; i < n; i++)
            {
                column[i] = b[(i * m) + l];
            }

            _inputLevel = Math.Min(_inputLevel, Math.Pow(limit[l] * r[l], 2) / Math.Abs(Dense.QuadraticForm(_p, column)));
        }
    }

    /// <summary>Takes in one held-out window: its length, Δη, ∫η dt and ∫u dt.</summary>
    public void Add(double duration, ReadOnlySpan<double> change, ReadOnlySpan<double> integral, ReadOnlySpan<double> inputIntegral)
    {
        double level = Dense.QuadraticForm(_p, integral) / (duration * duration);
        if (_obstacle is not null || !(level > Depth * _highest && level < _inputLevel))
        {
            return;
        }

        Span<double> miss = stackalloc double[change.Length];
        change.CopyTo(miss);
        Dense.AddProduct(miss, -1, _a, integral);
        Dense.AddProduct(miss, -1, _b, inputIntegral);
        double ratio = Dense.Norm(miss) / Dense.Norm(integral);
        Shell window = new(level, level, double.IsNaN(ratio) ? double.PositiveInfinity : ratio, 1);
        int band = Math.ILogB(level);
        _bands[band] = _bands.TryGetValue(band, out Shell known) ? known.With(window) : window;
        _highest = Math.Max(_highest, level);
    }

    public Certificate Certify()
    {
        if (_obstacle is not null)
        {
            return Claim.Withheld(_obstacle);
        }

        Shell[] shells = [.. Shells().Where(shell => shell.Windows >= FewestWindows && shell.Outer >= NarrowestShell * shell.Inner)];
        if (shells.Length == 0)
        {
            return Claim.Withheld(
                "Too few held-out windows, or too alike in size, lie in the level set in which the Riccati command stays inside its limit.",
                new Quantity("windows", "held-out windows", _bands.Values.Sum(band => band.Windows)));
        }

        Shell best = shells.Any(shell => Alpha(shell) > 0)
            ? shells.Where(shell => Alpha(shell) > 0).MaxBy(shell => shell.Outer / shell.Inner)
            : shells.MinBy(shell => shell.Rho);
        Quantity[] figures =
        [
            new("windows", "held-out windows", best.Windows), new("rho", "ρ", best.Rho),
            new("rho_limit", "ρ allowed", _smallestQ / (2 * _normP)), new("alpha", "α", Alpha(best)),
        ];
        return Alpha(best) > 0
            ? Claim.Estimated(
                "Between the two levels of V = ηᵀPη, the model's Riccati gain stays inside the input limit and makes V fall by α‖η‖² "
                + "or more, with no input from neighbours. ρ is the largest relative residual on held-out windows "
                + "there, and may be larger elsewhere.",
                [.. figures, new("level", "outer level", best.Outer), new("inner_level", "inner level", best.Inner)])
            : Claim.Withheld(
                "α is not positive: in every shell, the residuals on held-out windows exceed what the lemma allows. Disturbances and "
                + "attacks count as residuals. The lemma is only sufficient, so the start may well be stable.",
                figures);
    }

    private double Alpha(Shell shell) => _smallestQ - (2 * _normP * shell.Rho);

    /// <summary>Every run of neighbouring bands.</summary>
    private IEnumerable<Shell> Shells()
    {
        Shell[] bands = [.. _bands.Values.Where(band => band.Inner > Depth * _highest).OrderBy(band => band.Inner)];
        for (int first = 0; first < bands.Length; first++)
        {
            Shell shell = bands[first];
            for (int last = first + 1; last < bands.Length; last++)
            {
                shell = shell.With(bands[last]);
                yield return shell;
            }
        }
    }

    private readonly record struct Shell(double Inner, double Outer, double Rho, long Windows)
    {
        public Shell With(Shell other) =>
            new(Math.Min(Inner, other.Inner), Math.Max(Outer, other.Outer), Math.Max(Rho, other.Rho), Windows + other.Windows);
    }
}
