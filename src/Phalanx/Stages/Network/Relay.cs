using Phalanx.Control;
using Phalanx.Numerics;

namespace Phalanx.Stages.Network;

/// <summary>
/// Chooses the leader sample that a follower acts on and passes on: the leader's state and rate, handed on unchanged with its step. It is
/// confirmed if it comes from the leader itself, or if more neighbours than may be lying hold confirmed samples that agree (the certified
/// propagation algorithm). Where the graph is too thin for that, the newest undisputed sample serves.
/// </summary>
internal sealed class Relay(NeighborLink[] heard, StateLayout layout, Forwarded own, int liars, long timeout)
{
    private const double RoundOff = 1e-12;

    /// <summary>A stream of samples that has parted from its own rate waits so many steps for another link to dispute it.</summary>
    private const int Pause = 3;
    private NeighborLink? _source;
    private long _adoptedAt, _interval;
    private long _confirmedAt;

    /// <summary>The steps of the last samples taken. Only a newer one is taken, so that an echo cannot keep an old one alive.</summary>
    private long _lastAdopted = -1, _lastConfirmed = -1;

    /// <summary>Whether samples still arrive.</summary>
    public bool IsLive => own.SampleStep >= 0;

    /// <summary>Where the leader is now, if they do.</summary>
    public LeaderTrack Leader { get; } = new(layout);

    /// <summary>Whether this step's sample is the one after the last step's.</summary>
    public bool IsUnbroken { get; private set; }

    /// <summary>Writes the sample into what the follower passes on.</summary>
    public void Update(long step)
    {
        long before = own.SampleStep;
        own.IsConfirmed &= step - _confirmedAt <= timeout;
        if (DirectLink() is { } leader)
        {
            Hear(leader, step);
        }
        else
        {
            Choose(step);
        }

        Silence silence = (_source ?? heard[0]).Silence;
        if (step - _adoptedAt > silence.Patience)
        {
            own.SampleStep = -1;
        }

        IsUnbroken = before >= 0 && own.SampleStep == before + 1;
        Leader.Update(own, step);
        if (silence.Rests(step - _adoptedAt, _interval))
        {
            Leader.State.Set(own.LeaderState);
            Leader.Rate.Clear();
        }
    }

    public void Restart()
    {
        own.SampleStep = _lastAdopted = _lastConfirmed = -1;
        own.IsConfirmed = false;
    }

    private NeighborLink? DirectLink()
    {
        foreach (NeighborLink one in heard)
        {
            if (one.Link.From == 0 && one.IsTrusted)
            {
                return one;
            }
        }

        return null;
    }

    private void Hear(NeighborLink leader, long step)
    {
        AgentMessage message = leader.Last;
        long steps = message.Step - own.SampleStep;
        if ((steps == 0 && _source == leader) || !(message.HasRates || (IsLive && steps > 0)))
        {
            return;
        }

        Span<double> state = own.LeaderState, rate = own.LeaderRate;
        for (int j = 0; j < state.Length; j++)
        {
            rate[j] = message.HasRates
                ? layout.Unwound(j, message.Drift[j])
                : layout.Angles.Shortest(j, message.State[j] - state[j]) / (steps * layout.Period);
        }

        Dense.Copy(state, message.State);
        Adopted(leader, message.Step, step, isConfirmed: true);
    }

    private void Choose(long step)
    {
        NeighborLink? newest = null, agreed = null;
        foreach (NeighborLink one in heard)
        {
            if (one.HasSample && !one.IsSampleDisputed && !HasJustBroken(one) && one.Last.NewsStep > (newest?.Last.NewsStep ?? -1))
            {
                newest = one;
            }

            if (Vouches(one) && one.Last.NewsStep > (agreed?.Last.NewsStep ?? -1) && Quorum(one) > liars)
            {
                agreed = one;
            }
        }

        // Confirmation can creep across a large graph far behind the newest sample, and is then not worth waiting for.
        if (agreed?.Last.NewsStep > _lastConfirmed && (own.IsConfirmed || !(newest?.Last.NewsStep > agreed.Last.NewsStep + timeout)))
        {
            Adopt(agreed, step, isConfirmed: true);
        }
        else if (!own.IsConfirmed && newest is not null && (newest.Last.NewsStep > _lastAdopted || (IsLive && _source!.IsSampleDisputed)))
        {
            Adopt(newest, step, isConfirmed: false);
        }
    }

    private static bool HasJustBroken(NeighborLink one) =>
        one.SamplesBrokeAt >= 0 && one.Last.NewsStep - one.SamplesBrokeAt is >= 0 and < Pause;

    private static bool Vouches(NeighborLink one) => one.HasSample && one.Last.IsNewsConfirmed;

    /// <summary>
    /// How many hold a confirmed sample, as new as this or newer, that agrees with it. An echo is older, so it backs nothing new.
    /// </summary>
    private int Quorum(NeighborLink candidate)
    {
        int agreeing = 0;
        foreach (NeighborLink one in heard)
        {
            agreeing += one == candidate || (Vouches(one) && one.Last.NewsStep >= candidate.Last.NewsStep && Agree(candidate, one)) ? 1 : 0;
        }

        return agreeing;
    }

    /// <summary>
    /// Honest samples of one step are equal. Those of different steps differ by no more than the smoother of the two streams moves.
    /// </summary>
    private bool Agree(NeighborLink older, NeighborLink newer)
    {
        double steps = newer.Last.NewsStep - older.Last.NewsStep;
        Motion before = Motion.OfLeader(older.Last), after = Motion.OfLeader(newer.Last);
        for (int j = 0; j < layout.States; j++)
        {
            double roughness = Math.Sqrt(Math.Min(older.SampleTest.Roughness(j), newer.SampleTest.Roughness(j)));
            double change = (MotionTest.Deviations * steps * roughness) + (RoundOff * Math.Abs(after.Rate(j)));
            double distance = ((steps + 1) * layout.Period * change) + (RoundOff * Math.Abs(before.State[j]));
            if (!(Math.Abs(after.Rate(j) - before.Rate(j)) <= change && Math.Abs(layout.Unexplained(j, before, after, steps)) <= distance))
            {
                return false;
            }
        }

        return true;
    }

    private void Adopt(NeighborLink source, long step, bool isConfirmed)
    {
        Dense.Copy(own.LeaderState, source.Last.LeaderState);
        Dense.Copy(own.LeaderRate, source.Last.LeaderRate);
        Adopted(source, source.Last.NewsStep, step, isConfirmed);
    }

    private void Adopted(NeighborLink source, long sampleStep, long step, bool isConfirmed)
    {
        own.SampleStep = _lastAdopted = sampleStep;
        own.IsConfirmed = isConfirmed;
        _source = source;
        (_adoptedAt, _interval) = (step, step - _adoptedAt);
        if (isConfirmed)
        {
            _confirmedAt = step;
            _lastConfirmed = sampleStep;
        }
    }
}
