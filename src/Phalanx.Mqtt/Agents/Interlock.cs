using Phalanx.Mqtt.Protocol;

namespace Phalanx.Mqtt.Agents;

/// <summary>Decides whether an agent may command: its team must be armed, and it must not have crossed its fence since.</summary>
internal sealed class Interlock(Drops drops, Action<Packet> publish, Action<string> log)
{
    public Arming Arming { get; private set; } = Arming.Unused;

    /// <summary>How the fence was crossed; null if it was not.</summary>
    public string? Breach { get; private set; }

    public bool MayCommand => Arming.IsArmed && Breach is null;

    /// <summary>Why it may not, as the status says it; null if it may.</summary>
    public string? Phase => !Arming.IsArmed ? "disarmed" : Breach is null ? null : "fenced";

    /// <summary>Takes in a message on the arming topic, and returns whether it came into force.</summary>
    public bool Receive(Packet packet)
    {
        if (Fields.Read(packet, drops, fields => Arming.From(fields, Arming.Serial)) is not { } heard)
        {
            return false;
        }

        // Otherwise the broker would retain the older one, and hand it to the next agent that starts.
        if (Arming.Overrules(heard))
        {
            Announce();
        }

        return Adopt(heard);
    }

    /// <summary>Puts an arming in force unless a newer one is, and returns whether it did.</summary>
    public bool Adopt(Arming arming)
    {
        if (!arming.Overrules(Arming))
        {
            return false;
        }

        Arming = arming;
        Breach = arming.IsArmed ? null : Breach;
        log(arming.IsArmed ? "armed." : "disarmed: it commands nothing and learns nothing until 'phalanx team arm'.");
        return true;
    }

    /// <summary>Tells the broker, which may have restarted and forgotten.</summary>
    public void Announce()
    {
        if (Arming != Arming.Unused)
        {
            publish(Arming.ToPacket());
        }
    }

    /// <summary>Stops the agent if there is a breach. A robot that is disarmed may be anywhere.</summary>
    public void Trip(string? breach)
    {
        if (breach is not null && MayCommand)
        {
            Breach = breach;
            log($"fault: {breach}. It commands nothing until the robot is back inside and 'phalanx team arm' is run.");
        }
    }
}
