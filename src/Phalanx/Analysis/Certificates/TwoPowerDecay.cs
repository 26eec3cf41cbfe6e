namespace Phalanx.Analysis.Certificates;

/// <summary>
/// What follows from V̇ ≤ -aV^ρ - bV^θ + Δ, with ρ &lt; 1 &lt; θ. V only approaches the level at which the decay equals Δ, so a
/// finite time needs a larger set: outside aV^ρ + bV^θ ≤ Δ/(1 - ε), the share ε of the decay is left.
/// </summary>
internal readonly record struct TwoPowerDecay(double A, double Rho, double B, double Theta, double Delta)
{
    /// <summary>ε; without a Δ the whole decay is left.</summary>
    public double Share => Delta > 0 ? 0.5 : 1;

    /// <summary>The time within which V reaches <see cref="ResidualLevel"/>.</summary>
    public double Time => ((1 / (A * (1 - Rho))) + (1 / (B * (Theta - 1)))) / Share;

    /// <summary>The shorter time that suffices from a given level, found from the low power alone.</summary>
    public double TimeFrom(double level) =>
        Math.Min(Time, Math.Max(0, Math.Pow(level, 1 - Rho) - Math.Pow(ResidualLevel(), 1 - Rho)) / (Share * A * (1 - Rho)));

    /// <summary>The V at which aV^ρ + bV^θ = Δ/(1 - ε), never below it.</summary>
    public double ResidualLevel()
    {
        if (Delta <= 0)
        {
            return 0;
        }

        // The sum is convex in log V, so Newton's method comes down from above without crossing.
        double target = Delta / (1 - Share), log = Math.Min(Math.Log(target / A) / Rho, Math.Log(target / B) / Theta);
        for (int iteration = 0; iteration < 8; iteration++)
        {
            double low = A * Math.Exp(Rho * log), high = B * Math.Exp(Theta * log);
            log -= (low + high - target) / ((Rho * low) + (Theta * high));
        }

        return Math.Exp(log);
    }
}
