using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Network;

/// <summary>
/// Decides how far each neighbour is believed. One that contradicts itself, or a better leader sample, is a suspect: it is left
/// out until it has agreed with the others for a while. One that only stands apart may be honest and pushed, so it is not named; but it
/// counts as no farther from its slot than the rest of the neighbourhood supports, as in mean-subsequence reduction (MSR).
/// </summary>
internal sealed class Screen
{
    /// <summary>
    /// So many standard deviations of the follower's own noise, which its neighbours are taken to share, are no falsehood.
    /// </summary>
    private const double NoiseDeviations = 4;

    /// <summary>
    /// A neighbour counts as at most this many times as far out as the others. The leader has half the weight, so below 2 no liar can
    /// keep up an error by what it causes itself.
    /// </summary>
    private const double Reach = 1.5;

    /// <summary>The share by which the memory of the others' errors fades in a step, which bridges their passing through zero.</summary>
    private const double Fading = 0.01;

    /// <summary>
    /// A sample must be disputed for this many steps more than it is apart in time from the better one, since a true jump reaches some
    /// links first.
    /// </summary>
    private const int Patience = 10;

    /// <summary>The steps by which a sample may be misdated on its way across clocks that are not shared.</summary>
    private const int Misdating = 3;
    private readonly NeighborLink[] _heard;
    private readonly Standing[] _standings;
    private readonly StateLayout _layout;
    private readonly double _coupling;
    private readonly int _liars;
    private readonly long _timeout;
    private readonly Vec _spread;

    /// <summary>The largest distances in one state, falling in size.</summary>
    private readonly double[] _largest;

    /// <summary>For each link, how far it counts as being from the leader.</summary>
    private readonly Columns _distances;

    public Screen(NeighborLink[] heard, StateLayout layout, int liars, long timeout)
    {
        _heard = heard;
        _layout = layout;
        _coupling = heard.Sum(one => one.Link.Weight);
        _liars = liars;
        _timeout = timeout;
        _standings = new Standing[heard.Length];
        _spread = new(layout.States);
        _largest = new double[liars + 1];
        _distances = new(layout.States, heard.Length);
        Resolution = new(layout.States);
        Alarms = new(AlarmKind.Link, heard.Length);
    }

    /// <summary>For each state, the least falsehood that matters.</summary>
    public Vec Resolution { get; }

    /// <summary>Each time that a neighbour was left out.</summary>
    public AlarmLog Alarms { get; }

    public IEnumerable<Suspect> Suspects => _heard.Zip(_standings)
        .Where(link => link.Second.SuspectedAt is not null)
        .Select(link => new Suspect(link.First.Link.From, Clock.TimeOf(link.Second.SuspectedAt!.Value, _layout.Period)))
        .OrderBy(suspect => suspect.Time);

    /// <summary>Whether a link stands apart, and so counts as being only at a <see cref="Distance"/> from the leader.</summary>
    public bool IsLimited(int slot) => _standings[slot].IsLimited;

    public ReadOnlySpan<double> Distance(int slot) => _distances.Column(slot);

    /// <summary>
    /// Names those whose messages are false. While the leader is not heard of, nobody is left out, since one of them may hear it.
    /// </summary>
    public void Accuse(long step, Forwarded own, bool hearsOfLeader)
    {
        for (int slot = 0; slot < _heard.Length; slot++)
        {
            NeighborLink one = _heard[slot];
            ref Standing standing = ref _standings[slot];
            long? apart = Dispute(one, own);
            one.IsSampleDisputed = apart is not null;
            standing.DisputedFor = one.IsSampleDisputed ? standing.DisputedFor + 1 : 0;
            standing.UndisputedFor = one.IsSampleDisputed || one.SamplesBrokeAt < 0 ? 0 : standing.UndisputedFor + 1;
            one.SamplesBrokeAt = standing.UndisputedFor > _timeout ? -1 : one.SamplesBrokeAt;
            if (one.HasBrokenMotion || standing.DisputedFor > apart + Patience)
            {
                one.HasBrokenMotion = false;
                one.IsSuspect = true;
                standing.SuspectedAt ??= step;
                standing.AgreedFor = 0;
            }
            else if (standing.AgreedFor > _timeout || !hearsOfLeader)
            {
                one.IsSuspect = false;
            }
        }
    }

    /// <summary>
    /// Compares each neighbour with the others, by their distances from the leader's present state. Without that, the follower's own
    /// state stands in, which serves to let a suspect back in but is no ground for doubting anyone.
    /// </summary>
    public void Compare(Belief belief, LeaderTrack? leader, OperatingRegion region)
    {
        int outliers = _liars;
        for (int slot = 0; slot < _heard.Length; slot++)
        {
            _standings[slot].IsLimited = false;
            outliers -= _heard[slot] is { IsSuspect: true, IsLive: true } && leader is null && outliers > 0 ? 1 : 0;
        }

        ReadOnlySpan<double> state = belief.Relative.State, center = leader is null ? state : leader.State;
        for (int j = 0; j < state.Length; j++)
        {
            Resolution[j] = Math.Max(region.Resolution(j, _coupling), NoiseDeviations * belief.Noise.Deviation[j]);
            Limit(j, state[j], center[j], region.Extent[j], _largest.AsSpan(0, outliers + 1));
        }

        for (int slot = 0; slot < _heard.Length; slot++)
        {
            ref Standing standing = ref _standings[slot];
            standing.AgreedFor = standing.IsLimited || !_heard[slot].IsLive ? 0 : standing.AgreedFor + 1;
            standing.IsLimited &= leader is not null;

            // While the team is still scattered, a lie can pass for agreement. One that has lied gets no benefit of the doubt later.
            _heard[slot].IsSuspect |= standing.IsLimited && standing.SuspectedAt is not null && _heard[slot].Link.From != 0;

            // A suspect that is let in for want of the leader has not yet agreed again.
            if (standing.SuspectedAt is not null && (_heard[slot].IsSuspect || standing.AgreedFor > _timeout))
            {
                Alarms.Set(_heard[slot].Link.From, _heard[slot].IsSuspect, belief.Measured.Time);
            }
        }
    }

    /// <summary>Limits each link's distance in a state by the follower's own, and by the largest that is left without outliers.</summary>
    private void Limit(int j, double own, double center, double extent, Span<double> largest)
    {
        Dense.Clear(largest);
        for (int slot = 0; slot < _heard.Length; slot++)
        {
            double distance = _distances[j, slot] = _layout.Angles.Shortest(j, _heard[slot].Present[j] - center);
            Rank(_heard[slot].IsTrusted ? Math.Abs(distance) : 0, largest);
        }

        double remembered = (1 - Fading) * Math.Min(_spread[j], extent);
        _spread[j] = double.MaxNumber(Math.Max(largest[^1], Math.Abs(_layout.Angles.Shortest(j, own - center))), remembered);
        double most = (Reach * _spread[j]) + Resolution[j];
        for (int slot = 0; slot < _heard.Length; slot++)
        {
            ref double distance = ref _distances[j, slot];
            if (!(Math.Abs(distance) <= most))
            {
                distance = Math.CopySign(most, distance);
                _standings[slot].IsLimited = true;
            }
        }
    }

    /// <summary>Puts a size in its place among the largest.</summary>
    private static void Rank(double size, Span<double> largest)
    {
        foreach (ref double held in largest)
        {
            (held, size) = (double.MaxNumber(size, held), Math.Min(size, held));
        }
    }

    /// <summary>
    /// If a better sample contradicts a link's, how many steps apart the two are. A confirmed one of the follower's own is better. So is
    /// that of a link that has passed unbroken through the time at which this one's broke.
    /// </summary>
    private long? Dispute(NeighborLink one, Forwarded own)
    {
        if (!one.HasSample)
        {
            return null;
        }

        if (own.IsConfirmed && one.Last.IsNewsConfirmed && Contradicts(Motion.OfLeader(own), own.SampleStep, one.Last))
        {
            return Math.Abs(own.SampleStep - one.Last.NewsStep);
        }

        foreach (NeighborLink other in one.SamplesBrokeAt < 0 || own.IsConfirmed ? [] : _heard)
        {
            if (other.HasSample && other.SamplesBrokeAt < 0 && other.Last.NewsStep >= one.SamplesBrokeAt
                && Contradicts(Motion.OfLeader(other.Last), other.Last.NewsStep, one.Last))
            {
                return Math.Abs(other.Last.NewsStep - one.Last.NewsStep);
            }
        }

        return null;
    }

    /// <summary>
    /// Whether two samples of the leader lie farther apart than their own rates, misdating and the leader's roughness can explain. A rate
    /// counts by where it would lead within the timeout.
    /// </summary>
    private bool Contradicts(in Motion before, long step, AgentMessage doubted)
    {
        double steps = doubted.NewsStep - step, span = Math.Abs(steps) + Misdating;
        double perTimeout = 1 / (_layout.Period * Math.Max(_timeout, 1));
        Motion after = Motion.OfLeader(doubted);
        for (int j = 0; j < _layout.States; j++)
        {
            double miss = Math.Abs(_layout.Unexplained(j, before, after, steps)) - Resolution[j];
            double turn = Math.Abs(after.Rate(j) - before.Rate(j)) - (Resolution[j] * perTimeout);
            if (miss > 0 || turn > 0)
            {
                double change = span * LeaderRoughness(j);
                if (turn > change || miss > _layout.Period * ((Misdating * Math.Abs(before.Rate(j))) + (span * change)))
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>The most that the leader's rate changes in a step, by the smoothest account.</summary>
    private double LeaderRoughness(int j)
    {
        double least = double.PositiveInfinity;
        foreach (NeighborLink one in _heard)
        {
            least = one.HasSample ? Math.Min(least, one.SampleTest.Roughness(j)) : least;
        }

        return MotionTest.Deviations * Math.Sqrt(least);
    }

    private record struct Standing(long? SuspectedAt, long AgreedFor, long DisputedFor, long UndisputedFor, bool IsLimited);
}
