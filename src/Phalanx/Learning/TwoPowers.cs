using System.Numerics;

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
    public (Vector<double> Signal, Vector<double> Stiffness) Evaluate(Vector<double> residual)
    {
        Vector<double> log = Vector.Log(Vector.MaxNative(Vector.Abs(residual), new Vector<double>(Smallest)));
        Vector<double> low = K1 * Vector.Exp((P - 1) * log), high = K2 * Vector.Exp((Q - 1) * log);
        return ((low + high) * residual, low + (Q * high));
    }
}
