namespace Phalanx.Control;

/// <summary>
/// Tests a stream of reported states against the rates reported with them. However a machine is pushed, its state changes by its rate,
/// so the test needs no model. What the rates leave unexplained is summed as in Page's test, which finds a ramp as well as a jump.
/// </summary>
internal sealed class MotionTest(StateLayout layout)
{
    /// <summary>Noise and roughness are allowed for up to this many of their standard deviations.</summary>
    public const double Deviations = 8;

    /// <summary>So many deviations of each miss are not summed. A sender's filter revises its estimate the same way for many steps.</summary>
    private const double NoiseSlack = 3;

    /// <summary>The reports over which noise and roughness are averaged. No verdict is given on fewer.</summary>
    private const int Memory = 32;

    /// <summary>The sums fade by this share a report, so that the realignments of a drifting clock never add up to a lie.</summary>
    private const double Fading = 1e-3;
    private readonly Component[] _components = new Component[layout.States];
    private int _reports;

    /// <summary>The mean square, over recent reports, of how much a rate changes in a step.</summary>
    public double Roughness(int state) => _components[state].Roughness;

    /// <summary>Takes in a report that comes so many steps after the last. True if the unexplained motion has outgrown a resolution.</summary>
    public bool IsBrokenBy(in Motion before, in Motion now, long steps, ReadOnlySpan<double> resolution, ReadOnlySpan<double> input = default)
    {
        _reports = Math.Min(_reports + 1, Memory);
        double share = 1.0 / _reports, period = layout.Period, skipped = Math.Abs(steps - 1);
        bool isBroken = false;
        for (int j = 0; j < _components.Length; j++)
        {
            ref Component it = ref _components[j];
            if (skipped > 0 && !input.IsEmpty && input[j] != 0)
            {
                // In a step that was not heard of, an input may have done anything.
                continue;
            }

            double miss = layout.Unexplained(j, before, now, steps), change = now.Rate[j] - before.Rate[j], noise = Math.Sqrt(it.Noise);

            // The rates of skipped steps are unknown, and two clocks may slip by a step either way.
            double slack = (NoiseSlack * noise) + (skipped == 0 ? 0 : skipped * period * (Math.Abs(change) + (Deviations * Math.Sqrt(it.Roughness))));
            double limit = resolution[j] + (2 * Deviations * noise) + (2 * period * Math.Abs(before.Rate[j]));
            it.Rise = Positive(((1 - Fading) * it.Rise) + miss - slack);
            it.Fall = Positive(((1 - Fading) * it.Fall) - miss - slack);
            if (it.Rise > limit || it.Fall > limit || _reports < Memory)
            {
                // An estimate of a state that no sensor gives may be revised at any time.
                isBroken |= _reports == Memory && layout.IsMeasured[j];
                it.Rise = it.Fall = 0;
            }

            // Noise is taken from differences, in which a ramp does not show.
            double scatter = Math.Abs(miss - it.Miss) < limit || _reports < Memory ? miss - it.Miss : limit;
            it.Noise += share * (Finite(scatter * scatter / 2) - it.Noise);
            it.Roughness += share * (Finite(change * change / (1 + skipped)) - it.Roughness);
            it.Miss = miss;
        }

        return isBroken;
    }

    private static double Positive(double value) => value > 0 ? value : 0;

    private static double Finite(double square) => square < 1e300 ? square : 1e300;

    private record struct Component(double Rise, double Fall, double Miss, double Noise, double Roughness);
}
