using System.Runtime.CompilerServices;
using Phalanx.Numerics;
using static System.Runtime.Intrinsics.Vector256;

namespace Phalanx.Control;

/// <summary>
/// Tests a stream of reported states against the rates reported with them. However a machine is pushed, its state changes by its rate,
/// so the test needs no model. What the rates leave unexplained is summed as in Page's test, which finds a ramp as well as a jump.
/// </summary>
/// <param name="layout">Which states are angles, and which are measured.</param>
/// <param name="isOfNews">Whether it tests what messages say of the leader, and not of their sender.</param>
internal sealed class MotionTest(StateLayout layout, bool isOfNews)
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
    private readonly Component[] _components = new Component[layout.Quads];
    private int _reports;

    /// <summary>The mean square, over recent reports, of how much a rate changes in a step.</summary>
    public Quad Roughness(int q) => _components[q].Roughness;

    /// <summary>
    /// Takes in a report that comes so many steps after the last. True if the unexplained motion has outgrown a resolution. States that
    /// an input acts on are not tested across skipped steps, in which it may have done anything.
    /// </summary>
    public bool IsBrokenBy(AgentMessage last, AgentMessage next, long steps, Vec resolution)
    {
        _reports = Math.Min(_reports + 1, Memory);
        bool isReady = _reports == Memory;
        double share = isReady ? 1.0 / Memory : 1.0 / _reports, period = layout.Period, skipped = Math.Abs((double)steps - 1);
        Quad isBroken = Quad.Zero, isEarly = isReady ? Quad.Zero : Quad.AllBitsSet;
        for (int q = 0; q < _components.Length; q++)
        {
            ref Component it = ref _components[q];
            Motion before = isOfNews ? Motion.NewsIn(last, q) : Motion.OfSender(last, q);
            Motion now = isOfNews ? Motion.NewsIn(next, q) : Motion.OfSender(next, q);
            Quad miss = layout.Unexplained(q, before, now, steps), change = now.Rate - before.Rate, noise = Sqrt(it.Noise);
            Quad slack = NoiseSlack * noise, roughness = change * change, isTested = Quad.AllBitsSet;
            if (skipped > 0)
            {
                // The rates of skipped steps are unknown, and two clocks may slip by a step either way.
                slack += skipped * period * (Abs(change) + (Deviations * Sqrt(it.Roughness)));
                roughness /= 1 + skipped;
                isTested = isOfNews ? isTested : IsZero(next.InputAt(q));
            }

            Quad limit = resolution.Quads[q] + (NoiseLimit * noise) + (2 * period * Abs(before.Rate));
            Quad rise = Positive(((1 - Fading) * it.Rise) + miss - slack), fall = Positive(((1 - Fading) * it.Fall) - miss - slack);
            Quad isOver = GreaterThan(rise, limit) | GreaterThan(fall, limit) | isEarly;

            // An estimate of a state that no sensor gives may be revised at any time.
            isBroken |= isOver & isTested & layout.IsMeasured.Quads[q];

            // Noise is taken from differences, in which a ramp does not show.
            Quad scatter = ConditionalSelect(LessThan(Abs(miss - it.Miss), limit) | isEarly, miss - it.Miss, limit);
            it.Rise = ConditionalSelect(isTested, AndNot(rise, isOver), it.Rise);
            it.Fall = ConditionalSelect(isTested, AndNot(fall, isOver), it.Fall);
            it.Miss = ConditionalSelect(isTested, miss, it.Miss);
            it.Noise += (share * (Tame(0.5 * scatter * scatter) - it.Noise)) & isTested;
            it.Roughness += (share * (Tame(roughness) - it.Roughness)) & isTested;
        }

        return isReady && AnyWhereAllBitsSet(isBroken);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Quad Positive(Quad values) => values & GreaterThan(values, Quad.Zero);

    /// <summary>Keeps a running mean finite, and out of the subnormal numbers, which are slow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Quad Tame(Quad square) => ConditionalSelect(LessThan(square, Create(1e300)), square + Create(1e-300), Create(1e300));

    private struct Component
    {
        public Quad Rise, Fall, Miss, Noise, Roughness;
    }
}
