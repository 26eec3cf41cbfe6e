using Phalanx.Control;
using Phalanx.Mqtt.Protocol;

namespace Phalanx.Mqtt.Agents;

/// <summary>Holds what one neighbour has sent until the listener's own step has caught up with it.</summary>
internal sealed class Neighbor(int id, AgentSetup setup, Drops drops)
{
    /// <summary>How many steps a message may be behind or ahead of the listener.</summary>
    private const int Window = 64;

    /// <summary>A neighbour that has missed this many steps is not waited for.</summary>
    private const int Patience = 25;

    private readonly SortedList<long, AgentMessage> _held = [];
    private LeaderBeacon? _beacon;
    private Broadcast? _unplaced;
    private long _taken = -1;

    /// <summary>The leader is a robot like the others, and sends only its measurement.</summary>
    public Address Address { get; } = new(id, id == 0 ? Subject.Measurement : Subject.Message);

    /// <summary>Takes in a packet, given the listener's newest measurement.</summary>
    public void Receive(Packet packet, Reading? own)
    {
        if (Decode(packet) is { } broadcast)
        {
            Hold(broadcast, own);
        }
    }

    /// <summary>Forgets the last run, but not a message that came just ahead of the new one.</summary>
    public void Restart(Reading own)
    {
        _held.Clear();
        (_taken, _beacon) = (-1, id == 0 ? new(setup.States, setup.Inputs, setup.Period) : null);
        if (_unplaced is { } first && first.Run == own.Run && Math.Abs(first.Step - own.Step) <= Window)
        {
            _held.Add(first.Step, first.Message);
        }

        _unplaced = null;
    }

    public bool Has(long step) => _held.ContainsKey(step);

    /// <summary>Whether a message for this step is likely to come.</summary>
    public bool IsExpected(long step) => _taken >= step - Patience || _held.Count > 0;

    /// <summary>The newest message up to a step that has not been taken yet, if there is one.</summary>
    public AgentMessage? Take(long step)
    {
        AgentMessage? newest = null;
        while (_held.Count > 0 && _held.GetKeyAtIndex(0) <= step)
        {
            (_taken, newest) = (_held.GetKeyAtIndex(0), _held.GetValueAtIndex(0));
            newest = _beacon?.Announce(_taken, newest.State) ?? newest;
            _held.RemoveAt(0);
        }

        return newest;
    }

    private Broadcast? Decode(Packet packet)
    {
        if (id != 0)
        {
            return Fields.Read(packet, drops, fields => Broadcast.From(fields, id, setup.States, setup.Inputs));
        }

        if (Fields.Read(packet, drops, fields => Reading.From(fields, setup.States, setup.Inputs)) is not { IsEnd: false } reading)
        {
            return null;
        }

        AgentMessage message = new(setup.States, setup.Inputs);
        reading.State.CopyTo(message.State);
        return new(reading.Run, reading.Step, message);
    }

    private void Hold(Broadcast broadcast, Reading? own)
    {
        long step = broadcast.Step;
        _unplaced = broadcast;
        if (own is null)
        {
            return;
        }

        if (broadcast.Run != own.Run)
        {
            drops.Add(
                Drop.Stale, Address, "it belongs to another run. All robots, and the leader, must send the same 'run' or none");
        }
        else if (step == _taken || _held.ContainsKey(step))
        {
            // In lockstep, repeating is how losses are made good.
            if (!own.IsLockstep)
            {
                drops.Add(Drop.Repeated, Address, $"step {step} had come already");
            }
        }
        else if (step < _taken || step < own.Step - Window)
        {
            drops.Add(Drop.Stale, Address, $"it is for step {step}, and this robot is at step {own.Step}");
        }
        else if (step > own.Step + Window)
        {
            drops.Add(Drop.Early, Address, $"it is for step {step}, and this robot is at step {own.Step}");
        }
        else
        {
            _held.Add(step, broadcast.Message);
        }
    }
}
