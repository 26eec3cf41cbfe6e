using Phalanx.Control;
using Phalanx.Files.Input;
using Phalanx.Graphs;
using Phalanx.Mqtt.Protocol;
using Phalanx.Signals;

namespace Phalanx.Mqtt.Agents;

/// <summary>Puts what one neighbour sends on the listener's clock, and holds it until the listener's own step has caught up.</summary>
/// <param name="link">Who is heard, and with what weight.</param>
/// <param name="setup">The listener.</param>
/// <param name="transit">How many periods the network may put between two messages of one step.</param>
/// <param name="drops">Counts what is dropped.</param>
/// <param name="log">Is told of each realignment.</param>
internal sealed class Neighbor(Link link, AgentSetup setup, double transit, Drops drops, Action<string> log)
{
    /// <summary>How many steps a message may be behind or ahead of the listener.</summary>
    private const int Window = 64;

    /// <summary>A neighbour that has missed this many steps is not waited for, and is warned of.</summary>
    private const int Patience = 25;

    private readonly SortedList<long, AgentMessage> _held = [];
    private readonly ClockOffset _clock = new(transit, transit);
    private LeaderBeacon? _beacon;
    private Broadcast? _unplaced;
    private long _taken = -1;
    private long _silentSince;
    private bool _wasHeard;

    public Link Link => link;

    /// <summary>The leader is a robot like the others, and sends only its measurement.</summary>
    public Address Address { get; } = new(link.From, link.From == 0 ? Subject.Measurement : Subject.Message);

    /// <summary>The last message that was taken, and the listener's step for it.</summary>
    public (AgentMessage Message, long Step)? Newest { get; private set; }

    /// <summary>Takes in a packet, given the listener's newest measurement and, if it is known, where its clock stands now.</summary>
    public void Receive(Packet packet, Reading? own, double? position)
    {
        if (Decode(packet) is not { } broadcast)
        {
            return;
        }

        _unplaced = broadcast;
        if (own is null)
        {
            return;
        }

        if (broadcast.Run != own.Run)
        {
            drops.Add(Drop.Stale, Address, "it belongs to another run. All robots, and the leader, must send the same 'run' or none");
            return;
        }

        if (position is { } now && _clock.Observe(broadcast.Step, now))
        {
            Realign(broadcast.Step + _clock.Steps);
        }

        Hold(broadcast, own, isTrusted: position is null || _clock.IsConfirmed);
    }

    /// <summary>Forgets the last run, but not a message that came just ahead of the new one.</summary>
    public void Restart(Reading own)
    {
        _clock.Reset();
        Forget();
        _taken = -1;
        _silentSince = own.Step;
        Newest = null;
        if (_unplaced is { } first && first.Run == own.Run && _clock.Fits(first.Step, own.Step))
        {
            _held.Add(first.Step, first.Message);
        }

        _unplaced = null;
    }

    public bool Has(long step) => _held.ContainsKey(step);

    /// <summary>Whether a message for this step is likely to come.</summary>
    public bool IsExpected(long step) => _taken >= step - Patience || _held.Count > 0;

    /// <summary>Whether it has been silent for longer than a start or a hiccup explains.</summary>
    public bool IsMissing(long step) => step - _silentSince > Patience;

    public Contact ContactAt(long step) =>
        new(link.From, !_wasHeard ? Hearing.Never : IsMissing(step) ? Hearing.Lost : Hearing.Live, _clock.Steps);

    /// <summary>The newest message up to a step that has not been taken yet, if there is one.</summary>
    public AgentMessage? Take(long step)
    {
        AgentMessage? newest = null;
        while (_held.Count > 0 && _held.GetKeyAtIndex(0) <= step)
        {
            _taken = _held.GetKeyAtIndex(0);
            newest = _held.GetValueAtIndex(0);
            newest = _beacon?.Announce(_taken, newest.State) ?? newest;
            _held.RemoveAt(0);
            Newest = (newest, _taken);
            _silentSince = _taken;
            _wasHeard = true;
        }

        return newest;
    }

    private Broadcast? Decode(Packet packet)
    {
        if (link.From != 0)
        {
            return Fields.Read(packet, drops, fields => Broadcast.From(fields, link.From, setup.States, setup.Inputs));
        }

        if (Fields.Read(packet, drops, fields => Reading.From(fields, setup.States, setup.Inputs)) is not { IsEnd: false } reading)
        {
            return null;
        }

        AgentMessage message = new(setup.States, setup.Inputs);
        reading.State.CopyTo(message.State);
        return new(reading.Run, reading.Step, message);
    }

    private void Forget()
    {
        _held.Clear();
        _beacon = link.From == 0 ? new(setup.States, setup.Inputs, setup.Period) : null;
    }

    private void Realign(long step)
    {
        Forget();
        _taken = Math.Min(_taken, step - 1);
        string name = Contact.NameOf(link.From);
        string side = _clock.Steps > 0 ? "behind" : "ahead";
        log(_clock.Steps == 0 ? $"{name} is on this robot's clock again."
            : $"the clock of {name} is {Wording.Count(Math.Abs(_clock.Steps), "step")} {side}; realigned.");
    }

    private void Hold(Broadcast broadcast, Reading own, bool isTrusted)
    {
        long step = broadcast.Step + _clock.Steps;
        if (step == _taken || _held.ContainsKey(step))
        {
            // In lockstep, repeating is how losses are made good.
            if (!own.IsLockstep)
            {
                drops.Add(Drop.Repeated, Address, $"step {broadcast.Step} had come already");
            }
        }
        else if (step < _taken || Math.Abs(step - own.Step) > Window || !isTrusted)
        {
            Drop kind = step > own.Step ? Drop.Early : Drop.Stale;
            drops.Add(kind, Address, $"it is for step {broadcast.Step}, and this robot is at step {own.Step}");
        }
        else
        {
            _clock.Translate(broadcast.Message);
            _held.Add(step, broadcast.Message);
        }
    }
}
