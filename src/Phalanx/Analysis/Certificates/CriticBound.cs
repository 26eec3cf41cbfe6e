using Phalanx.Critics;
using Phalanx.Numerics;

namespace Phalanx.Analysis.Certificates;

/// <summary>
/// The paper's critic theorem for Ẇ = -Γ(Σₖ ψₖs(δₖ) + σW) on one fixed stack. Its proof holds for any reference in place of the
/// unknown ideal weights, so the stack's own least-squares solution serves, and then every constant can be computed.
/// </summary>
/// <param name="Excitation">λmin(Ψ).</param>
/// <param name="Reference">W°, which minimises Σ (δₖ/μₖ)².</param>
/// <param name="Decay">The inequality for V = ‖W - W°‖²/(2Γ).</param>
/// <param name="Radius">The distance from W° that is reached within the decay's time, and not left again.</param>
internal sealed record CriticBound(double Excitation, double[] Reference, TwoPowerDecay Decay, double Radius)
{
    /// <summary>Null if Ψ is singular to working precision.</summary>
    public static CriticBound? Of(ReplayStack stack, TwoPowers powers, double gain, double leakage)
    {
        int size = stack.Size;
        double[] psi = new double[size * size], reference = new double[size];
        stack.ExcitationMatrix(psi);
        double[] levels = Spectra.OfSymmetric(psi, size);
        Cholesky cholesky = new(size);
        if (!(levels[0] > 1e-13 * levels[^1]) || !cholesky.Factor(psi, size))
        {
            return null;
        }

        double[] inverseNorms = [.. stack.InverseNorms], costs = [.. stack.Residuals(reference)];
        double[] weighted = [.. costs.Zip(inverseNorms, (cost, inverse) => -cost * inverse * inverse)];
        for (int i = 0; i < size; i++)
        {
            reference[i] = Dense.Dot(weighted, stack.Component(i));
        }

        cholesky.Solve(reference);
        (double p, double q, double k1, double k2) = powers;
        double delta = leakage * Dense.Dot(reference, reference) / 2, low = k1 * Perturbation(p), high = k2 * Perturbation(q);
        ReadOnlySpan<double> residuals = stack.Residuals(reference);
        for (int k = 0; k < stack.Count; k++)
        {
            double miss = Math.Abs(residuals[k]);
            delta += inverseNorms[k] * ((low * Math.Pow(miss, p + 1)) + (high * Math.Pow(miss, q + 1)));
        }

        double rho = (p + 1) / 2, theta = (q + 1) / 2, stiffness = 2 * gain * levels[0];
        double h1 = Math.Pow(2, -(p + 1)) * k1 * Math.Pow(stiffness, rho);
        double h2 = Math.Pow(2, -(q + 1)) * k2 * Math.Pow(stack.Count, (1 - q) / 2) * Math.Pow(stiffness, theta);
        TwoPowerDecay decay = new(h1, rho, h2, theta, delta);
        return new(levels[0], reference, decay, Math.Sqrt(2 * gain * decay.ResidualLevel()));
    }

    /// <summary>cᵣ of the paper's lemma s·sig(s + e)ʳ ≥ 2^-(r+1)·|s|^(r+1) - cᵣ|e|^(r+1).</summary>
    private static double Perturbation(double r) => 0.5 + (Math.Pow(2 * r / (r + 1), r) / (r + 1));
}
