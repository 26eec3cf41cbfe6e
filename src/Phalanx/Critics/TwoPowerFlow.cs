using Phalanx.Numerics;

namespace Phalanx.Critics;

/// <summary>The critic's update law on a replay stack: Ẇ = -Γ(Σₖ ψₖ s(δₖ) + σW).</summary>
internal sealed class TwoPowerFlow(ReplayStack stack, TwoPowers powers, double leakage)
{
    private readonly double[] _stiffness = new double[stack.Length];
    private readonly double[] _slope = new double[stack.Size];
    private readonly double[] _system = new double[stack.Size * stack.Size];
    private readonly Cholesky _cholesky = new(stack.Size);

    /// <summary>Σₖ ψₖ s(δₖ) + σW, the gradient of the residual objective; valid until the next call.</summary>
    public Span<double> Slope(ReadOnlySpan<double> weights)
    {
        // The stiffness is the secant of the low power and the tangent of the high one, so that a step overshoots with neither.
        Span<double> signals = stack.Residuals(weights);
        Wide.SumOfPowers(signals, stack.InverseNorms, _stiffness, (powers.K1, powers.P), (powers.K2, powers.Q));
        stack.Sum(signals, _slope);
        Dense.AddScaled(_slope, leakage, weights);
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
