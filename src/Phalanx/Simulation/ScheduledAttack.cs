using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>An attack with its time window in steps and its targets as a set.</summary>
internal sealed class ScheduledAttack(Attack attack, double period, int index = 0)
{
    private readonly long _first = Clock.FirstStepFrom(attack.Start, period);
    private readonly long _end = Clock.FirstStepFrom(attack.End, period);
    private readonly HashSet<int>? _targets = attack.Targets?.ToHashSet();
    private readonly HashSet<int>? _senders = (attack as MessageAttack)?.From?.ToHashSet();

    /// <summary>Twice the step that the schedule was last asked about, plus 1 if it was on then.</summary>
    private long _lastAnswer = -2;

    public Attack Attack => attack;

    /// <summary>Its place among the formation's attacks, from 0.</summary>
    public int Index => index;

    public bool IsOn(long step) => step >= _first && step < _end && (attack.When is null || IsScheduled(attack.When, step));

    /// <summary>The first step in which it is on; null if there is none up to the given one.</summary>
    public long? FirstStep(long last)
    {
        long step = _first;
        while (step <= last && step < _end && !IsOn(step))
        {
            step++;
        }

        return step <= last && step < _end ? step : null;
    }

    public bool Hits(int follower) => _targets?.Contains(follower) ?? true;

    public bool HitsLink(int sender, int listener) => attack is MessageAttack && Hits(listener) && (_senders?.Contains(sender) ?? true);

    /// <summary>Every follower's thread asks about the same step, and the schedule is called from one at a time.</summary>
    private bool IsScheduled(Func<double, bool> when, long step)
    {
        long answer = Volatile.Read(ref _lastAnswer);
        if (answer >> 1 != step)
        {
            lock (when)
            {
                Volatile.Write(ref _lastAnswer, answer = (2 * step) + (when(Clock.TimeOf(step, period)) ? 1 : 0));
            }
        }

        return (answer & 1) == 1;
    }
}
