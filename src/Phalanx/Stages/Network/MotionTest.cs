namespace Phalanx.Stages.Network;

/// <summary>
/// Tests a stream of reported states against the rates reported with them. However a machine is pushed, its state changes by its rate,
/// so the test needs no model. What the rates leave unexplained is summed as in Page's CUSUM test, which finds a ramp as well as a jump.
/// </summary>
internal sealed class MotionTest(StateLayout layout)
{
    /// <summary>A rate is taken to change in a step by at most this many times its root mean square.</summary>
    public const double Deviations = 8;

    /// <summary>
    /// So many standard deviations of each miss are not summed, and the sum may reach so many more. They are generous, since a sender that
    /// relays nothing leaves its filter's revisions out of its rates, and those go the same way for many steps.
    /// </summary>
    private const double NoiseSlack = 3, NoiseLimit = 16;

    /// <summary>The reports over which noise and roughness are averaged. No verdict is given on fewer.</summary>
    private const int Memory = 32;

    /// <summary>The sums fade by this share a report, so that the realignments of a drifting clock never add up to a lie.</summary>
    private const double Fading = 1e-3;
    private readonly Component[] _components = new Component[layout.States];
    private int _reports;

    /// <summary>The mean square, over recent reports, of how much a rate changes in a step.</summary>
    public double Roughness(int j) => _components[j].Roughness;

    /// <summary>
    /// Takes in a report that comes so many steps after the last. True if the unexplained motion has outgrown a resolution. States that
    /// an input acts on are not tested across skipped steps, in which it may have done anything.
    /// </summary>
    public bool IsBrokenBy(in Motion before, in Motion now, long steps, ReadOnlySpan<double> resolution)
    {
        _reports = Math.Min(_reports + 1, Memory);
        bool isReady = _reports == Memory, isBroken = false;
        double share = 1.0 / _reports, period = layout.Period, skipped = Math.Abs((double)steps - 1);
        for (int j = 0; j < _components.Length; j++)
        {
            if (skipped > 0 && now.IsDriven(j))
            {
                continue;
            }

            ref Component it = ref _components[j];
            double miss = layout.Unexplained(j, before, now, steps), change = now.Rate(j) - before.Rate(j), noise = Math.Sqrt(it.Noise);
            double slack = NoiseSlack * noise, roughness = change * change;
            if (skipped > 0)
            {
                // The rates of skipped steps are unknown, and two clocks may slip by a step either way.
                slack += skipped * period * (Math.Abs(change) + (Deviations * Math.Sqrt(it.Roughness)));
                roughness /= 1 + skipped;
            }

            double limit = resolution[j] + (NoiseLimit * noise) + (2 * period * Math.Abs(before.Rate(j)));
            double rise = Positive(((1 - Fading) * it.Rise) + miss - slack), fall = Positive(((1 - Fading) * it.Fall) - miss - slack);
            bool isOver = rise > limit || fall > limit || !isReady;

            // An estimate of a state that no sensor gives may be revised at any time.
            isBroken |= isOver && layout.IsMeasured[j];

            // Noise is taken from differences, in which a ramp does not show.
            double scatter = Math.Abs(miss - it.Miss) < limit || !isReady ? miss - it.Miss : limit;
            (it.Rise, it.Fall) = isOver ? (0, 0) : (rise, fall);
            it.Miss = miss;
            it.Noise += share * (Tame(0.5 * scatter * scatter) - it.Noise);
            it.Roughness += share * (Tame(roughness) - it.Roughness);
        }

        return isReady && isBroken;
    }

    private static double Positive(double value) => value > 0 ? value : 0;

    /// <summary>Keeps a running mean finite, and out of the subnormal numbers, which are slow.</summary>
    private static double Tame(double square) => square < 1e300 ? square + 1e-300 : 1e300;

    private record struct Component(double Rise, double Fall, double Miss, double Noise, double Roughness);
}
