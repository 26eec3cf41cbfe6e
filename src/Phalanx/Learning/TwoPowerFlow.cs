using System.Runtime.CompilerServices;
using Phalanx.Numerics;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Phalanx.Learning;

/// <summary>The critic's update law on a replay stack: Ẇ = -Γ(Σₖ ψₖ s(δₖ) + σW).</summary>
internal sealed class TwoPowerFlow(ReplayStack stack, TwoPowers powers, double leakage)
{
    private readonly double[] _stiffness = new double[stack.Stride];
    private readonly double[] _slope = new double[stack.Size];
    private readonly double[] _system = new double[stack.Size * stack.Size];
    private readonly Cholesky _cholesky = new(stack.Size);

    /// <summary>Σₖ ψₖ s(δₖ) + σW, the gradient of the residual objective; valid until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<double> Slope(ReadOnlySpan<double> weights)
    {
        Span<Lanes> signals = Wide.AsLanes(stack.Residuals(weights));
        powers.ToSignals(signals, Wide.AsLanes(stack.InverseNorms), Wide.AsLanes(_stiffness));
        for (int i = 0; i < _slope.Length; i += 2)
        {
            int next = Math.Min(i + 1, _slope.Length - 1);
            (double first, double second) = Wide.Dots(signals, stack.WideComponent(i), stack.WideComponent(next));
            _slope[i] = first + (leakage * weights[i]);
            _slope[next] = second + (leakage * weights[next]);
        }

        return _slope;
    }

    /// <summary>
    /// One semi-implicit step, (1/(Γ dt) + σ + Σₖ cₖψₖΔφₖᵀ) ΔW = -slope. An explicit one blows up on large residuals and chatters
    /// on small ones. Returns ‖ΔW‖, or NaN if the step could not be taken.
    /// </summary>
    public double Step(Span<double> weights, double gainTimesStep)
    {
        Span<double> move = Slope(weights);
        stack.Gram(_stiffness, _system);
        Dense.AddToDiagonal(_system, stack.Size, (1 / gainTimesStep) + leakage);
        if (!_cholesky.Factor(_system, stack.Size, jitter: 1e-13))
        {
            return double.NaN;
        }

        _cholesky.Solve(move);
        Dense.AddScaled(weights, -1, move);
        return Dense.Norm(move);
    }
}
