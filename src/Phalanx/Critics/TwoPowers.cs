namespace Phalanx.Critics;

/// <summary>The learning signal s(δ) = (k₁|δ|ᵖ + k₂|δ|^q) sgn δ.</summary>
internal readonly record struct TwoPowers(double P, double Q, double K1, double K2)
{
    /// <summary>A bound on the work of one flow.</summary>
    public const int MostSteps = 30;

    /// <summary>The flow stops at this share of the residual, which is below the accuracy of a roll-out.</summary>
    private const double Arrived = 1e-3;

    public double Signal(double residual)
    {
        double log = Math.Log(Math.Abs(residual));
        return Math.CopySign((K1 * Math.Exp(P * log)) + (K2 * Math.Exp(Q * log)), residual);
    }

    /// <summary>What the flow δ̇ = -Γs(δ) leaves of a lone residual, after semi-implicit steps.</summary>
    public double Left(double residual, double gainTimesStep)
    {
        double left = residual;
        for (int step = 0; step < MostSteps && Math.Abs(left) > Arrived * Math.Abs(residual); step++)
        {
            left /= 1 + (gainTimesStep * Signal(left) / left);
        }

        return left;
    }
}
