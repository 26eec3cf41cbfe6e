using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// The dynamics that a follower designs against: χ̇ = F̂(χ) + Gu, with F̂(χ) = κ(f̂(c + χ/κ) - f̂(c)) about its slot c. That is
/// exact if its neighbours hold their slots. It is a snapshot, which changes only when the drift is fitted again.
/// </summary>
internal sealed class LocalModel(int states, int inputs, double coupling, double period)
{
    /// <summary>
    /// The design takes an internal state as decaying by this share per step, and as this many times too small to matter.
    /// </summary>
    private const double InternalDecay = 0.01, InternalExtent = 1e4;
    private readonly bool[] _isInternal = new bool[states];
    private readonly double[] _designed = new double[states];
    private readonly double[] _center = new double[states];
    private readonly double[] _productsAtCenter = new double[states];
    private readonly double[] _state = new double[states];
    private bool _hasInternal;

    public DriftModel Drift { get; } = new(states);

    public double Period => period;

    /// <summary>∂F̂/∂χ at χ = 0.</summary>
    public double[] Jacobian { get; } = new double[states * states];

    public double[] G { get; } = new double[states * inputs];

    public double[] Exposure { get; } = new double[states * states];

    /// <summary>False if the game has no adversary, or has no solution with one.</summary>
    public bool HasAdversary { get; set; }

    /// <summary>The half-axes of the operating region.</summary>
    public double[] Extent { get; } = [.. Enumerable.Repeat(1.0, states)];

    /// <summary>The measured χ that lay farthest out.</summary>
    public double[] Farthest { get; } = new double[states];

    /// <summary>The linearised model under held commands.</summary>
    public SampledLoop Loop { get; } = new(states, inputs, period);

    /// <summary>Counts the changes; 0 while there is no model.</summary>
    public int Version { get; private set; }

    /// <summary>See <see cref="IdentifiedModel.FitError"/>.</summary>
    public double FitError { get; private set; }

    public void Update(DriftModel drift, double fitError, LocalView view, OperatingRegion region, ReadOnlySpan<bool> isInternal)
    {
        Drift.CopyFrom(drift);
        FitError = fitError;
        view.State.CopyTo(_center, 0);
        Dense.AddScaled(_center, -1 / coupling, view.Chi);
        view.G.CopyTo(G, 0);
        view.Exposure.CopyTo(Exposure, 0);
        HasAdversary = Dense.MaxAbs(Exposure) > 0;
        region.Extent.CopyTo(Extent, 0);
        region.Farthest.CopyTo(Farthest, 0);
        isInternal.CopyTo(_isInternal);
        _hasInternal = isInternal.Contains(true);
        for (int j = 0; j < states; j++)
        {
            Extent[j] *= isInternal[j] ? InternalExtent : 1;
        }

        Linearize();
    }

    /// <summary>F̂(χ).</summary>
    public void ErrorDrift(ReadOnlySpan<double> chi, Span<double> drift)
    {
        if (!_hasInternal)
        {
            FullErrorDrift(chi, drift);
            return;
        }

        for (int j = 0; j < states; j++)
        {
            _designed[j] = _isInternal[j] ? 0 : chi[j];
        }

        FullErrorDrift(_designed, drift);
        for (int j = 0; j < states; j++)
        {
            drift[j] = _isInternal[j] ? -InternalDecay / period * chi[j] : drift[j];
        }
    }

    /// <summary>The distance from the origin, which is about 1 at the edge of the operating region.</summary>
    public double Radius(ReadOnlySpan<double> chi) => Dense.ScaledNorm(chi, Extent);

    /// <summary>Whether the adversary has more than 1% of the defender's authority over some state.</summary>
    public bool IsAdversaryStrong(LocalGame game)
    {
        for (int i = 0; i < states && HasAdversary; i++)
        {
            double authority = 0;
            for (int l = 0; l < inputs; l++)
            {
                authority += G[(i * inputs) + l] * G[(i * inputs) + l] / (4 * game.R[l]);
            }

            if (Exposure[(i * states) + i] > 0.01 * authority)
            {
                return true;
            }
        }

        return false;
    }

    public IdentifiedModel? Describe()
    {
        if (Version == 0)
        {
            return null;
        }

        int[][] products = [.. Drift.Terms.Select(term => term.Factors).Distinct()];
        double[][] a = [.. Dense.ToRows(Drift.Linear, states).Select(row => row.Concat(new double[products.Length]).ToArray())];
        foreach (DriftModel.Term term in Drift.Terms)
        {
            a[term.Row][states + Array.IndexOf(products, term.Factors)] = term.Coefficient;
        }

        return new()
        {
            A = a,
            B = Dense.ToRows([.. G.Select(entry => entry / coupling)], states),
            Constant = [.. Drift.Constant],
            Products = [.. products.Select(factors => factors.ToArray())],
            Center = [.. _center],
            Low = [.. Drift.Low],
            High = [.. Drift.High],
            Extent = [.. Extent],
            FitError = FitError,
        };
    }

    public void Load(IdentifiedModel model)
    {
        SettingException.Require(
            model.Products.All(factors => factors.Length > 0 && factors.All(j => j >= 0 && j < states)),
            "model.products",
            "must list states by their place, from 0");
        SettingException.RequireMatrix(model.A, states, states + model.Products.Length, "model.A");
        SettingException.RequireMatrix(model.B, states, inputs, "model.B");
        LoadVector(model.Constant, Drift.Constant, "model.constant");
        LoadVector(model.Center, _center, "model.center");
        LoadVector(model.Low, Drift.Low, "model.low");
        LoadVector(model.High, Drift.High, "model.high");
        LoadVector(model.Extent, Extent, "model.extent");
        SettingException.Require(model.Low.Zip(model.High).All(ends => ends.First <= ends.Second), "model.low", "must not exceed high");
        SettingException.Require(model.Extent.All(extent => extent > 0), "model.extent", "must be above 0");
        Dense.SetScaled(G, coupling, Dense.Flatten(model.B));
        for (int row = 0; row < states; row++)
        {
            model.A[row].AsSpan(0, states).CopyTo(Drift.Linear.AsSpan(row * states));
            foreach ((int[] factors, double coefficient) in model.Products.Zip(model.A[row].Skip(states)).Where(term => term.Second != 0))
            {
                Drift.AddTerm(new(row, factors, coefficient));
            }
        }

        FitError = model.FitError;
        Linearize();
    }

    private void FullErrorDrift(ReadOnlySpan<double> chi, Span<double> drift)
    {
        Dense.SetScaled(drift, -coupling, _productsAtCenter);
        Dense.AddProduct(drift, 1, Drift.Linear, chi);
        if (Drift.Terms.Count > 0)
        {
            _center.CopyTo(_state, 0);
            Dense.AddScaled(_state, 1 / coupling, chi);
            Drift.AddProducts(_state, coupling, drift);
        }
    }

    private void LoadVector(double[] from, double[] to, string key)
    {
        SettingException.RequireVector(from, states, key, "state");
        from.CopyTo(to, 0);
    }

    private void Linearize()
    {
        Array.Clear(_productsAtCenter);
        Drift.AddProducts(_center, 1, _productsAtCenter);
        Drift.Jacobian(_center, Jacobian);
        for (int at = 0; at < Jacobian.Length && _hasInternal; at++)
        {
            (int i, int j) = Math.DivRem(at, states);
            Jacobian[at] = !_isInternal[i] && !_isInternal[j] ? Jacobian[at] : i == j ? -InternalDecay / period : 0;
        }

        Loop.SetPlant(Jacobian, G);
        Version++;
    }
}
