using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Phalanx.Numerics;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Phalanx.Learning;

/// <summary>The learning signal s(δ) = (k₁|δ|ᵖ + k₂|δ|^q) sgn δ.</summary>
internal readonly record struct TwoPowers(double P, double Q, double K1, double K2)
{
    public const int MostSteps = 30;
    private const double Smallest = 1e-14;

    public double Signal(double residual)
    {
        double log = Math.Log(Math.Abs(residual));
        return Math.CopySign((K1 * Math.Exp(P * log)) + (K2 * Math.Exp(Q * log)), residual);
    }

    /// <summary>What the flow δ̇ = -Γs(δ) leaves of a lone residual, after semi-implicit steps that stop at a thousandth of it.</summary>
    public double Left(double residual, double gainTimesStep)
    {
        double left = residual;
        for (int step = 0; step < MostSteps && Math.Abs(left) > 1e-3 * Math.Abs(residual); step++)
        {
            left /= 1 + (gainTimesStep * Signal(left) / left);
        }

        return left;
    }

    /// <summary>
    /// Replaces each residual by its signal times a factor, and writes a stiffness for an implicit step, times the same factor.
    /// That is the secant of the low power and the tangent of the high one, so that the step overshoots with neither.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void ToSignals(Span<Lanes> residuals, Span<Lanes> factors, Span<Lanes> stiffnesses)
    {
        // Two short loops overlap their iterations better than one long one.
        Span<Lanes> logs = stiffnesses[..residuals.Length];
        for (int k = 0; k < logs.Length; k++)
        {
            logs[k] = Wide.Log(Vector512.MaxNative(Vector512.Abs(residuals[k]), Wide.All(Smallest)));
        }

        (Lanes lowPower, Lanes highPower, Lanes k1, Lanes k2, Lanes q) =
            (Wide.All(P - 1), Wide.All(Q - 1), Wide.All(K1), Wide.All(K2), Wide.All(Q));
        for (int k = 0; k < logs.Length; k++)
        {
            Lanes low = Wide.Exp(logs[k] * lowPower) * (k1 * factors[k]), high = Wide.Exp(logs[k] * highPower) * (k2 * factors[k]);
            stiffnesses[k] = Wide.MultiplyAdd(high, q, low);
            residuals[k] *= low + high;
        }
    }
}
