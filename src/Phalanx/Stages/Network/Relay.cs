using Phalanx.Control;
using Phalanx.Numerics;

namespace Phalanx.Stages.Network;

/// <summary>
/// Chooses the news of the leader that a follower acts on and passes on. News is a sample of the leader's state and rate, handed on
/// unchanged with its step. It is confirmed if it comes from the leader itself, or if more neighbours than may be lying hold
/// confirmed news that agrees (certified propagation). Where the graph is too thin for that, the newest undisputed news serves.
/// </summary>
internal sealed class Relay(NeighborLink[] heard, StateLayout layout, AgentMessage own, int liars, long timeout)
{
    private const double RoundOff = 1e-12;

    /// <summary>News that has parted from its own rate waits so many steps for another link to dispute it.</summary>
    private const int Pause = 3;
    private NeighborLink? _source;
    private long _adoptedAt;
    private long _confirmedAt;

    /// <summary>The leader's steps of the last news taken. Only newer news is taken, so that an echo cannot keep old news alive.</summary>
    private long _lastAdopted = -1, _lastConfirmed = -1;

    /// <summary>Whether news still arrives.</summary>
    public bool IsLive => own.NewsStep >= 0;

    /// <summary>Where the leader is now, if it does.</summary>
    public LeaderTrack Leader { get; } = new(layout);

    /// <summary>Whether this step's news is the sample after the last step's.</summary>
    public bool IsUnbroken { get; private set; }

    /// <summary>Writes the news into the follower's own message.</summary>
    public void Update(long step)
    {
        long before = own.NewsStep;
        own.IsNewsConfirmed &= step - _confirmedAt <= timeout;
        if (DirectLink() is { } leader)
        {
            Hear(leader, step);
        }
        else
        {
            Choose(step);
        }

        if (step - _adoptedAt > timeout)
        {
            own.NewsStep = -1;
        }

        IsUnbroken = before >= 0 && own.NewsStep == before + 1;
        Leader.Update(own, step);
    }

    public void Restart()
    {
        own.NewsStep = _lastAdopted = _lastConfirmed = -1;
        own.IsNewsConfirmed = false;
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
        long steps = message.Step - own.NewsStep;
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
            if (one.HasNews && !one.IsNewsDisputed && !HasJustBroken(one) && one.Last.NewsStep > (newest?.Last.NewsStep ?? -1))
            {
                newest = one;
            }

            if (Vouches(one) && one.Last.NewsStep > (agreed?.Last.NewsStep ?? -1) && Quorum(one) > liars)
            {
                agreed = one;
            }
        }

        // Confirmation can creep across a large graph far behind the news, and is then not worth waiting for.
        if (agreed?.Last.NewsStep > _lastConfirmed && (own.IsNewsConfirmed || !(newest?.Last.NewsStep > agreed.Last.NewsStep + timeout)))
        {
            Adopt(agreed, step, isConfirmed: true);
        }
        else if (!own.IsNewsConfirmed && newest is not null && (newest.Last.NewsStep > _lastAdopted || (IsLive && _source!.IsNewsDisputed)))
        {
            Adopt(newest, step, isConfirmed: false);
        }
    }

    private static bool HasJustBroken(NeighborLink one) => one.NewsBrokeAt >= 0 && one.Last.NewsStep - one.NewsBrokeAt is >= 0 and < Pause;

    private static bool Vouches(NeighborLink one) => one.HasNews && one.Last.IsNewsConfirmed;

    /// <summary>
    /// How many hold confirmed news, as new as this or newer, that agrees with it. An echo is older, so it backs nothing new.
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
            double roughness = Math.Sqrt(Math.Min(older.News.Roughness(j), newer.News.Roughness(j)));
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

    private void Adopted(NeighborLink source, long newsStep, long step, bool isConfirmed)
    {
        own.NewsStep = _lastAdopted = newsStep;
        own.IsNewsConfirmed = isConfirmed;
        _source = source;
        _adoptedAt = step;
        if (isConfirmed)
        {
            _confirmedAt = step;
            _lastConfirmed = newsStep;
        }
    }
}
