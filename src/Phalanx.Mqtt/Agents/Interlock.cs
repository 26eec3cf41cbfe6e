using Phalanx.Mqtt.Protocol;

namespace Phalanx.Mqtt.Agents;

/// <summary>
/// Decides whether an agent may command. It must hear its team's arming, the team must be armed, and the agent must not have crossed
/// its fence since then.
/// </summary>
internal sealed class Interlock(Drops drops, Action<Packet> publish, Action<string> log)
{
    private readonly string _instance = Transport.Identity.NewInstance();

    /// <summary>Whether it has heard a button's stop, and has been listening ever since without hearing a command to arm.</summary>
    private bool _holdsButton;

    /// <summary>
    /// Whether it has yet to hear anything on the arming topic. A broker may grant the subscription and withhold the messages.
    /// </summary>
    public bool IsDeaf { get; set; }

    public Arming Arming { get; private set; } = Arming.Unused;

    /// <summary>How the fence was crossed; null if it was not.</summary>
    public string? Breach { get; private set; }

    public bool MayCommand => IsArmed && Breach is null;

    public bool IsArmed => Arming.IsArmed && !IsDeaf;

    /// <summary>Why it may not, as the status says it; null if it may.</summary>
    public string? Phase => !IsArmed ? "disarmed" : Breach is null ? null : "fenced";

    /// <summary>Takes in a message on the arming topic, and returns whether that changed anything.</summary>
    public bool Receive(Packet packet)
    {
        (bool wasDeaf, IsDeaf) = (IsDeaf, false);
        if (Fields.Read(packet, drops, fields => ArmingNotice.From(fields, Arming.Serial)) is not { } notice)
        {
            return wasDeaf;
        }

        // An agent that missed the button repeats an arming from before it, whose serial the stop then takes.
        Arming heard = notice.Arming;
        bool hasChanged = Adopt(_holdsButton && notice.IsEcho ? heard with { IsArmed = false } : heard);
        _holdsButton = notice.IsButton || (_holdsButton && !Arming.IsArmed);

        // Otherwise the broker would retain the older one, or none, and the next agent that starts would go by that.
        if (notice.Prober is null ? Arming.Overrules(heard) : notice.Prober == _instance || !Arming.IsArmed)
        {
            Announce();
        }

        return hasChanged || wasDeaf;
    }

    /// <summary>Asks for a sign that it hears the topic. What the broker has retained comes before that sign.</summary>
    public void Probe() => publish(ArmingNotice.Probe(_instance));

    /// <summary>Call it when the connection has been lost, since the team may have been armed meanwhile.</summary>
    public void Resume() => _holdsButton = false;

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

    /// <summary>Stops the agent if there is a breach. A robot that is disarmed may be anywhere.</summary>
    public void Trip(string? breach)
    {
        if (breach is not null && MayCommand)
        {
            Breach = breach;
            log($"fault: {breach}. It commands nothing until the robot is back inside and 'phalanx team arm' is run.");
        }
    }

    private void Announce()
    {
        if (Arming != Arming.Unused)
        {
            publish(_holdsButton ? ArmingNotice.Button : ArmingNotice.Echo(Arming));
        }
    }
}
