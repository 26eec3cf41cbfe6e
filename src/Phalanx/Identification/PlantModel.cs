using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// All that a follower believes of its own dynamics, ẋ = f̂(x) + g(x)·diag(gain)·u, and how sure it is. The drift is a prior, row by
/// row times a share, plus the terms that the data call for. The prior is the user's nominal drift, a saved model, or nothing.
/// </summary>
internal sealed class PlantModel
{
    /// <summary>The most terms beyond the linear ones in a row.</summary>
    public const int ProductsPerRow = 4;
    private readonly KnownDrift? _nominal;
    private readonly double[] _nudged;
    private readonly double[] _ahead;
    private readonly double[] _behind;

    public PlantModel(Features features, int inputs, KnownDrift? nominal = null, SparseMap? saved = null)
    {
        int n = features.States;
        _nominal = saved is null ? nominal : null;
        Saved = saved;
        Inputs = inputs;
        Drift = new(features, n, n * (n + ProductsPerRow));
        InputMatrix = new(features, n * inputs, n * inputs * (n + ProductsPerRow));
        PriorShare = [.. Enumerable.Repeat(1.0, n)];
        InputGain = [.. Enumerable.Repeat(1.0, inputs)];
        SlopeDeviation = new double[n * n];
        _nudged = new double[n];
        _ahead = new double[n];
        _behind = new double[n];
    }

    public int States => PriorShare.Length;

    public int Inputs { get; }

    /// <summary>The drift of a saved controller, if that is the prior.</summary>
    public SparseMap? Saved { get; }

    public bool HasPrior => _nominal is not null || Saved is not null;

    public double[] PriorShare { get; }

    /// <summary>What the data add to the prior.</summary>
    public SparseMap Drift { get; }

    /// <summary>How g changes with the state, entry by entry. Only its differences are used, since g is known where the machine is.</summary>
    public SparseMap InputMatrix { get; }

    /// <summary>How many times stronger each input is than g says.</summary>
    public double[] InputGain { get; }

    /// <summary>How late the inputs act.</summary>
    public Latency Latency { get; set; }

    /// <summary>The standard deviation of each entry of ∂f̂/∂x.</summary>
    public double[] SlopeDeviation { get; }

    /// <summary>See <see cref="IdentifiedModel.FitError"/>.</summary>
    public double FitError { get; set; }

    /// <summary>Counts the fits that were taken in.</summary>
    public int Version { get; private set; }

    /// <summary>Whether the slopes of the drift depend on the state.</summary>
    public bool IsCurved => _nominal is not null || Drift.IsCurved || Saved is { IsCurved: true };

    public void CopyFrom(PlantModel other)
    {
        Drift.CopyFrom(other.Drift);
        InputMatrix.CopyFrom(other.InputMatrix);
        other.PriorShare.CopyTo(PriorShare, 0);
        other.InputGain.CopyTo(InputGain, 0);
        other.SlopeDeviation.CopyTo(SlopeDeviation, 0);
        Latency = other.Latency;
        FitError = other.FitError;
        Version++;
    }

    public void Prior(double time, ReadOnlySpan<double> state, Span<double> drift)
    {
        drift.Clear();
        Saved?.AddValue(state, 1, drift);
        _nominal?.Invoke(time, state, drift);
        for (int j = 0; j < drift.Length && _nominal is not null; j++)
        {
            // Where the user's equations are undefined, they say nothing.
            drift[j] = double.IsFinite(drift[j]) ? drift[j] : 0;
        }
    }

    /// <summary>f̂(x).</summary>
    public void Evaluate(double time, ReadOnlySpan<double> state, Span<double> drift)
    {
        Prior(time, state, drift);
        for (int j = 0; j < drift.Length && HasPrior; j++)
        {
            drift[j] *= PriorShare[j];
        }

        Drift.AddValue(state, 1, drift);
    }

    /// <summary>∂f̂/∂x, given each state's usual size.</summary>
    public void Jacobian(double time, ReadOnlySpan<double> state, ReadOnlySpan<double> extent, Span<double> jacobian)
    {
        PriorJacobian(time, state, extent, jacobian);
        Drift.AddJacobian(state, jacobian);
    }

    /// <summary>The prior's part of ∂f̂/∂x; by central differences for a nominal drift.</summary>
    public void PriorJacobian(double time, ReadOnlySpan<double> state, ReadOnlySpan<double> extent, Span<double> jacobian)
    {
        int n = States;
        jacobian.Clear();
        Saved?.AddJacobian(state, jacobian);
        state.CopyTo(_nudged);
        for (int j = 0; j < n && _nominal is not null; j++)
        {
            double nudge = Math.Max(1e-5 * extent[j], 1e-8 * Math.Abs(state[j]));
            _nudged[j] = state[j] + nudge;
            Prior(time, _nudged, _ahead);
            _nudged[j] = state[j] - nudge;
            Prior(time, _nudged, _behind);
            _nudged[j] = state[j];
            for (int i = 0; i < n; i++)
            {
                jacobian[(i * n) + j] = (_ahead[i] - _behind[i]) / (2 * nudge);
            }
        }

        for (int i = 0; i < n; i++)
        {
            Dense.SetScaled(jacobian.Slice(i * n, n), PriorShare[i], jacobian[(i * n)..]);
        }
    }

    /// <summary>g(to)·diag(gain), given g at another state.</summary>
    public void InputMatrixAt(ReadOnlySpan<double> to, ReadOnlySpan<double> from, ReadOnlySpan<double> g, Span<double> moved)
    {
        g.CopyTo(moved);
        if (!InputMatrix.IsConstant)
        {
            // Many states could explain how g has changed so far, so no slope is followed further than the data are wide.
            Span<double> near = _nudged;
            for (int j = 0; j < near.Length; j++)
            {
                near[j] = from[j] + Math.Min(Math.Max(to[j] - from[j], -InputMatrix.Reach[j]), InputMatrix.Reach[j]);
            }

            InputMatrix.AddValue(near, 1, moved);
            InputMatrix.AddValue(from, -1, moved);
        }

        ApplyGain(moved, InputGain, 1, moved);
    }

    /// <summary>factor · g·diag(gain).</summary>
    public static void ApplyGain(ReadOnlySpan<double> g, ReadOnlySpan<double> gains, double factor, Span<double> acting)
    {
        for (int at = 0; at < g.Length;)
        {
            foreach (double gain in gains)
            {
                acting[at] = factor * gain * g[at];
                at++;
            }
        }
    }
}
