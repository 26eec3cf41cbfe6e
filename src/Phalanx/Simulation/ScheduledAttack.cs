using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>An attack with its time window in steps and its targets as a set.</summary>
internal sealed class ScheduledAttack(Attack attack, double period)
{
    private readonly long _first = Clock.FirstStepFrom(attack.Start, period);
    private readonly long _end = Clock.FirstStepFrom(attack.End, period);
    private readonly HashSet<int>? _targets = attack.Targets?.ToHashSet();
    private readonly HashSet<int>? _senders = (attack as MessageAttack)?.From?.ToHashSet();

    public Attack Attack => attack;

    public bool IsOn(long step) => step >= _first && step < _end;

    public bool Hits(int follower) => _targets?.Contains(follower) ?? true;

    public bool HitsLink(int sender, int listener) => attack is MessageAttack && Hits(listener) && (_senders?.Contains(sender) ?? true);
}
