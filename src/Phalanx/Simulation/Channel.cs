using Phalanx.Control;
using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>One link under attack: it may delay, replay, lose or falsify what is sent over it.</summary>
internal sealed class Channel
{
    private readonly ScheduledAttack[] _attacks;
    private readonly FollowerBody _listener;
    private readonly SeededRandom _random;
    private readonly AgentMessage[] _sent;
    private readonly bool[] _wasSent;
    private readonly AgentMessage _delivered;
    private readonly double[][] _signals;
    private readonly AttackNoise?[] _noises;

    private Channel(ScheduledAttack[] attacks, FollowerBody listener, long seed, long link)
    {
        _attacks = attacks;
        _listener = listener;
        _random = new(seed, "link", link);
        AgentMessage NewMessage() => new(listener.State.Length, listener.Command.Length);
        int longestDelay = attacks.Sum(attack => ((MessageAttack)attack.Attack).HeldSteps);
        _sent = [.. Enumerable.Range(0, longestDelay + 1).Select(_ => NewMessage())];
        _wasSent = new bool[_sent.Length];
        _delivered = NewMessage();
        _signals = [.. attacks.Select(attack =>
            attack.Attack is LinkAttack lie ? new double[Forgery.SizeOf(lie.Part, listener.State.Length, listener.Command.Length)] : [])];
        _noises = [.. attacks.Select((attack, k) => AttackNoise.Of([attack], seed, link, _signals[k].Length))];
    }

    /// <summary>The channel from a sender to a listener; null if no attack ever touches that link.</summary>
    public static Channel? Between(int sender, FollowerBody listener, World world)
    {
        ScheduledAttack[] attacks = [.. world.Attacks.Where(attack => attack.HitsLink(sender, listener.Id))];
        return attacks.Length == 0 ? null : new(attacks, listener, world.Formation.Seed, ((long)sender << 32) + listener.Id);
    }

    /// <summary>What arrives at a step, given what is sent at it. Either may be null, for nothing.</summary>
    public AgentMessage? Carry(AgentMessage? message, long step)
    {
        _wasSent[step % _sent.Length] = message is not null;
        _sent[step % _sent.Length].CopyFrom(message ?? _delivered);
        long sentAt = step, replayed = 0;
        bool isLost = false;
        foreach (ScheduledAttack attack in _attacks)
        {
            sentAt -= attack.Attack is DelayAttack delay && attack.IsOn(step) ? delay.Steps : 0;
            replayed += attack.Attack is ReplayAttack replay && attack.IsOn(step) ? replay.Steps : 0;
            isLost |= attack.Attack is DropoutAttack dropout && attack.IsOn(step) && _random.Uniform() < dropout.Probability;
        }

        // Nothing older than the first message can be replayed.
        replayed = Math.Min(replayed, sentAt);
        if (isLost || sentAt < 0 || !_wasSent[(sentAt - replayed) % _sent.Length])
        {
            return null;
        }

        _delivered.CopyFrom(_sent[(sentAt - replayed) % _sent.Length]);
        Forgery.Postdate(_delivered, replayed);
        for (int k = 0; k < _attacks.Length; k++)
        {
            if (_attacks[k].Attack is LinkAttack link && _attacks[k].IsOn(step))
            {
                Array.Clear(_signals[k]);
                _listener.Evaluate(link.Signal, _signals[k]);
                _noises[k]?.Draw(step);
                _noises[k]?.AddTo(_signals[k]);
                Forgery.Add(_delivered, link.Part, _signals[k]);
            }
        }

        return _delivered;
    }
}
