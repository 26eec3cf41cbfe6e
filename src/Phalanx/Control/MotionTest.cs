using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Phalanx.Control;

/// <summary>
/// Tests a stream of reported states against the rates reported with them. However a machine is pushed, its state changes by its rate,
/// so the test needs no model. What the rates leave unexplained is summed as in Page's test, which finds a ramp as well as a jump.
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
    public double Roughness(int state) => _components[state].Roughness;

    /// <summary>
    /// Takes in a report that comes so many steps after the last. True if the unexplained motion has outgrown a resolution. States that
    /// an input acts on are not tested across skipped steps, in which it may have done anything.
    /// </summary>
    public bool IsBrokenBy(in Motion before, in Motion now, long steps, ReadOnlySpan<double> resolution, ReadOnlySpan<double> input)
    {
        _reports = Math.Min(_reports + 1, Memory);
        double share = 1.0 / _reports, period = layout.Period, skipped = Math.Abs(steps - 1), perStep = 1 / (1 + skipped);
        bool isBroken = false, isReady = _reports == Memory;
        for (int j = 0; j < _components.Length; j++)
        {
            if (skipped > 0 && !input.IsEmpty && input[j] != 0)
            {
                continue;
            }

            ref Component it = ref _components[j];
            double miss = layout.Unexplained(j, before, now, steps), change = now.Rate[j] - before.Rate[j], noise = Math.Sqrt(it.Noise);

            // The rates of skipped steps are unknown, and two clocks may slip by a step either way.
            double unknown = skipped == 0 ? 0 : skipped * period * (Math.Abs(change) + (Deviations * Math.Sqrt(it.Roughness)));
            double slack = (NoiseSlack * noise) + unknown;
            double limit = resolution[j] + (NoiseLimit * noise) + (2 * period * Math.Abs(before.Rate[j]));
            it.Rise = Positive(((1 - Fading) * it.Rise) + miss - slack);
            it.Fall = Positive(((1 - Fading) * it.Fall) - miss - slack);
            if (it.Rise > limit || it.Fall > limit || !isReady)
            {
                // An estimate of a state that no sensor gives may be revised at any time.
                isBroken |= isReady && layout.IsMeasured[j];
                it.Rise = it.Fall = 0;
            }

            // Noise is taken from differences, in which a ramp does not show.
            double scatter = Math.Abs(miss - it.Miss) < limit || !isReady ? miss - it.Miss : limit;
            it.Noise += share * (Tame(0.5 * scatter * scatter) - it.Noise);
            it.Roughness += share * (Tame(change * change * perStep) - it.Roughness);
            it.Miss = miss;
        }

        return isBroken;
    }

    /// <summary>Without a branch, which noise would make unforeseeable.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Positive(double value)
    {
        var lane = Vector128.CreateScalarUnsafe(value);
        return (lane & Vector128.GreaterThan(lane, Vector128<double>.Zero)).ToScalar();
    }

    /// <summary>Keeps a running mean finite, and out of the subnormal numbers, which are slow.</summary>
    private static double Tame(double square) => square < 1e300 ? square + 1e-300 : 1e300;

    private record struct Component(double Rise, double Fall, double Miss, double Noise, double Roughness);
}
