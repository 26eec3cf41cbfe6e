using Phalanx.Files.Input;
using Phalanx.Mqtt.Protocol;

namespace Phalanx.Mqtt.Teams;

/// <summary>
/// Arms or disarms a team and gathers its agents' confirmations, without a network or a clock of its own. Disarming goes out at
/// once, and outbids whatever it meets. Arming first listens for the serial in force and bids once, so a later disarming stands.
/// </summary>
internal sealed class ArmingSession(bool arms, long leastSerial, double startedAt, Drops drops, Action<Packet> publish)
{
    /// <summary>The seconds in which a broker hands over what it has retained, and between repeats.</summary>
    private const double Beat = 0.5;

    private readonly SortedDictionary<int, Status> _statuses = [];
    private Arming _highest = Arming.Unused;
    private Arming? _bid;
    private bool _isEchoed;
    private double _repeatAt;

    public bool IsOverruled => arms && _bid is not null && _highest.Overrules(_bid);

    private string Word => arms ? "armed" : "disarmed";

    private int[] Unconfirmed => Agents(status => status.IsOnline && status.Arming != _bid);

    public void Receive(Packet packet)
    {
        Arming? heard = null;
        if (packet.Address == Arming.Address)
        {
            // What was retained without a serial is older than any bid.
            heard = Fields.Read(packet, drops, fields => Arming.From(fields, _isEchoed ? _highest.Serial : 0));
            _isEchoed |= heard is not null && heard == _bid;
        }
        else if (Fields.Read(packet, drops, Status.From) is { } status)
        {
            _statuses[packet.Address.Agent] = status;
            heard = status.Arming;
        }

        _highest = heard?.Overrules(_highest) == true ? heard : _highest;
    }

    /// <summary>Sends what is due, and returns whether the broker and every agent that is online have confirmed.</summary>
    public bool Poll(double now)
    {
        bool hasListened = now >= startedAt + Beat;
        if (_bid is null ? !arms || hasListened : !arms && _highest.Overrules(_bid))
        {
            _bid = new(arms, Math.Min(Math.Max(leastSerial, _highest.Serial + 1), Fields.LargestWhole));
            _isEchoed = false;
            _repeatAt = now;
        }

        bool isDone = hasListened && _isEchoed && Unconfirmed.Length == 0 && !IsOverruled;
        if (_bid is not null && !isDone && !IsOverruled && now >= _repeatAt)
        {
            publish(_bid.ToPacket());
            _repeatAt = now + Beat;
        }

        return isDone;
    }

    /// <summary>What to tell the user once all have confirmed.</summary>
    public string Success() => $"The team is {Word}. "
        + (Agents(status => status.IsOnline) is [_, ..] online ? $"Confirmed by {Named(online)}." : "No agent is online to confirm it.")
        + (Agents(status => !status.IsOnline) is [_, ..] away ? $" Offline, and told on return: {Named(away)}." : "");

    /// <summary>What to tell the user otherwise.</summary>
    public string Failure() =>
        IsOverruled ? "the team was not armed by this command: a later one overruled it."
        : !_isEchoed ? $"the team may not be {Word}: the broker did not pass the message on. Check its access list."
        : $"{Named(Unconfirmed)} did not confirm being {Word}. Such an agent is cut off, may not read the arming topic, "
            + "or is of a Phalanx that has no arming.";

    private static string Named(int[] ids) => Wording.Named("agent", ids);

    private int[] Agents(Func<Status, bool> test) => [.. _statuses.Where(entry => test(entry.Value)).Select(entry => entry.Key)];
}
