namespace Phalanx.Control;

/// <summary>The numbers with which exported C, and the frozen controller that it is checked against, gate their readings.</summary>
/// <param name="LeastWidth">For each state, the miss that is never wild.</param>
/// <param name="Noise">For each state, the standard deviation of its sensor.</param>
/// <param name="Filters">Whether a filter estimates the unexplained input. Otherwise the gates follow it themselves.</param>
internal sealed record FixedGates(double[] LeastWidth, double[] Noise, bool Filters)
{
    /// <summary>A gate's width, in standard deviations of the recent misses.</summary>
    public const double Deviations = 6;

    /// <summary>The weight of a new miss in the running means.</summary>
    public const double Weight = 1.0 / 16;

    /// <summary>A rounded reading may stand still after a change of so many counts, or under so much noise.</summary>
    public const double FewCounts = 2.5;

    /// <summary>Two changes that differ by less than this share of the reading are the same, even in float.</summary>
    public const double RoundOff = 1e-6;

    /// <summary>A second miss so many times the first has gone on, as motion does and a false reading does not.</summary>
    public const double GoesOn = 1.5;

    /// <summary>A prediction that no reading has borne out for so many steps is no reason to refuse one.</summary>
    public const int Patience = DefenseOptions.DefaultCoastSteps;
}
