using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Phalanx.Numerics;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Phalanx.Learning;

/// <summary>The learning signal s(δ) = (k₁|δ|ᵖ + k₂|δ|^q) sgn δ.</summary>
internal readonly record struct TwoPowers(double P, double Q, double K1, double K2)
{
    private const double Smallest = 1e-14;

    public double Signal(double residual)
    {
        double log = Math.Log(Math.Abs(residual));
        return Math.CopySign((K1 * Math.Exp(P * log)) + (K2 * Math.Exp(Q * log)), residual);
    }

    /// <summary>
    /// The signal, and a stiffness for an implicit step: the secant of the low power and the tangent of the high one, so that
    /// the step overshoots with neither.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Signal(Lanes residual, out Lanes stiffness)
    {
        Lanes log = Wide.Log(Vector512.MaxNative(Vector512.Abs(residual), Wide.All(Smallest)));
        Lanes low = Wide.Exp(log * (P - 1)) * K1, high = Wide.Exp(log * (Q - 1)) * K2;
        stiffness = Wide.MultiplyAdd(high, Wide.All(Q), low);
        return (low + high) * residual;
    }
}
