using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Models;

/// <summary>
/// All that a follower believes of its own dynamics, ẋ = f̂(x) + g(x)·diag(gain)·u, and how sure it is. The drift is a prior, row by
/// row times a share, plus the terms that the data call for. The prior is the user's nominal drift, a saved model, or nothing.
/// </summary>
internal sealed class PlantModel
{
    /// <summary>The most terms beyond the linear ones in a row.</summary>
    public const int ProductsPerRow = 4;
    private readonly KnownDrift? _nominal;
    private readonly double[] _slopeCovariances;
    private readonly Vec _state;
    private readonly Vec _drift;
    private readonly Vec _prior;
    private readonly Vec _there;
    private readonly Vec _here;

    /// <summary>One that is sparing makes room for more than a few products only as they come.</summary>
    public PlantModel(Features features, int inputs, KnownDrift? nominal = null, SparseMap? saved = null, bool isSparing = false)
    {
        int n = features.States;
        _nominal = saved is null ? nominal : null;
        Saved = saved;
        Inputs = inputs;
        Drift = new(features, n, isSparing ? n + ProductsPerRow : n * ProductsPerRow);
        InputMatrix = new(features, n * inputs, isSparing ? n + ProductsPerRow : n * inputs * ProductsPerRow);
        PriorShare = new(n, 1);
        Latencies = new Latency[inputs];
        InputGain = [.. Enumerable.Repeat(1.0, inputs)];
        _slopeCovariances = new double[n * n * n];
        _state = new(n);
        _drift = new(n);
        _prior = new(n);
        _there = new(n * inputs);
        _here = new(n * inputs);
    }

    public int States => PriorShare.Length;

    public int Inputs { get; }

    /// <summary>The drift of a saved controller, if that is the prior.</summary>
    public SparseMap? Saved { get; }

    public bool HasPrior => _nominal is not null || Saved is not null;

    public Vec PriorShare { get; }

    /// <summary>What the data add to the prior.</summary>
    public SparseMap Drift { get; }

    /// <summary>
    /// How g changes with the state, entry by entry. Only its differences are used, since g is known where the machine is.
    /// </summary>
    public SparseMap InputMatrix { get; }

    /// <summary>How many times stronger each input is than g says.</summary>
    public double[] InputGain { get; }

    /// <summary>How late each input acts.</summary>
    public Latency[] Latencies { get; }

    /// <summary>The longest of those.</summary>
    public Latency Latency
    {
        get
        {
            Latency longest = default;
            foreach (Latency latency in Latencies)
            {
                longest = latency.Total > longest.Total ? latency : longest;
            }

            return longest;
        }
    }

    /// <summary>See <see cref="IdentifiedModel.FitError"/>.</summary>
    public double FitError { get; set; }

    /// <summary>The same for the entries of g, as a share of their size.</summary>
    public double InputMatrixError { get; set; }

    /// <summary>Counts the fits that were taken in.</summary>
    public int Version { get; private set; }

    /// <summary>Whether the slopes of the drift depend on the state.</summary>
    public bool IsCurved => _nominal is not null || Drift.IsCurved || Saved is { IsCurved: true };

    /// <summary>
    /// The covariance of one row of ∂f̂/∂x, near the slot of the last fit. Rows are fitted apart, and taken as independent.
    /// </summary>
    public Span<double> SlopeCovariance(int row) => _slopeCovariances.AsSpan(row * States * States, States * States);

    public double SlopeVariance(int row, int state) => Math.Abs(SlopeCovariance(row)[state * (States + 1)]);

    public void CopyFrom(PlantModel other)
    {
        Drift.CopyFrom(other.Drift);
        InputMatrix.CopyFrom(other.InputMatrix);
        PriorShare.Set(other.PriorShare);
        other.InputGain.CopyTo(InputGain, 0);
        other._slopeCovariances.CopyTo(_slopeCovariances, 0);
        other.Latencies.CopyTo(Latencies, 0);
        (FitError, InputMatrixError) = (other.FitError, other.InputMatrixError);
        Version++;
    }

    /// <summary>The prior, before its shares; valid until the next call.</summary>
    public Vec Prior(double time, Vec state)
    {
        _prior.Clear();
        Saved?.Evaluate(state, _prior);
        if (_nominal is not null)
        {
            // Where the user's equations are undefined, they say nothing.
            _nominal(time, state, _prior);
            _prior.ZeroNonFinite();
        }

        return _prior;
    }

    /// <summary>f̂(x).</summary>
    public void Evaluate(double time, Vec state, Vec drift)
    {
        Drift.Evaluate(state, drift);
        if (HasPrior)
        {
            drift.AddProducts(PriorShare, Prior(time, state));
        }
    }

    /// <summary>The same for vectors that are stored in another way.</summary>
    public void Evaluate(double time, ReadOnlySpan<double> state, Span<double> drift)
    {
        _state.Set(state);
        Evaluate(time, _state, _drift);
        Dense.Copy(drift, _drift);
    }

    /// <summary>∂f̂/∂x, given each state's usual size.</summary>
    public void Jacobian(double time, ReadOnlySpan<double> state, ReadOnlySpan<double> extent, Span<double> jacobian)
    {
        PriorJacobian(time, state, extent, jacobian);
        Drift.AddJacobian(_state, jacobian);
    }

    /// <summary>The prior's part of ∂f̂/∂x.</summary>
    public void PriorJacobian(double time, ReadOnlySpan<double> state, ReadOnlySpan<double> extent, Span<double> jacobian)
    {
        int n = States;
        WholePriorJacobian(time, state, extent, jacobian);
        for (int i = 0; i < n && HasPrior; i++)
        {
            Dense.SetScaled(jacobian.Slice(i * n, n), PriorShare[i], jacobian[(i * n)..]);
        }
    }

    /// <summary>The same before the shares; by central differences for a nominal drift.</summary>
    public void WholePriorJacobian(double time, ReadOnlySpan<double> state, ReadOnlySpan<double> extent, Span<double> jacobian)
    {
        int n = States;
        jacobian.Clear();
        _state.Set(state);
        Saved?.AddJacobian(_state, jacobian);
        for (int j = 0; j < n && _nominal is not null; j++)
        {
            double nudge = Math.Max(1e-5 * extent[j], 1e-8 * Math.Abs(state[j]));
            _state[j] = state[j] + nudge;
            _drift.Set(Prior(time, _state));
            _state[j] = state[j] - nudge;
            _drift.AddScaled(-1, Prior(time, _state));
            _state[j] = state[j];
            for (int i = 0; i < n; i++)
            {
                jacobian[(i * n) + j] = _drift[i] / (2 * nudge);
            }
        }
    }

    /// <summary>g(to)·diag(gain), given g at another state.</summary>
    public void InputMatrixAt(Vec to, Vec from, Vec g, Vec moved)
    {
        moved.Set(g);
        if (!InputMatrix.IsConstant)
        {
            // Many states could explain how g has changed so far, so no slope is followed further than the data are wide.
            for (int j = 0; j < _state.Length; j++)
            {
                double reach = InputMatrix.Reach[j];
                _state[j] = from[j] + Math.Min(Math.Max(to[j] - from[j], -reach), reach);
            }

            InputMatrix.Evaluate(_state, _there);
            InputMatrix.Evaluate(from, _here);
            _there.AddScaled(-1, _here);
            moved.AddScaled(1, _there);
        }

        ApplyGain(moved, InputGain, 1, moved);
    }

    /// <summary>factor · g·diag(gain).</summary>
    public static void ApplyGain(ReadOnlySpan<double> g, ReadOnlySpan<double> gains, double factor, Span<double> acting)
    {
        Dense.SetScaled(acting, factor, g);
        for (int l = 0; l < gains.Length; l++)
        {
            for (int at = l; gains[l] != 1 && at < acting.Length; at += gains.Length)
            {
                acting[at] *= gains[l];
            }
        }
    }
}
