using Phalanx.Files.Input;
using Phalanx.Mqtt.Protocol;
using Phalanx.Mqtt.Transport;

namespace Phalanx.Mqtt.Teams;

/// <summary>Runs an <see cref="ArmingSession"/> on the network.</summary>
internal static class ArmingProcess
{
    public const double UsualTimeout = 10;

    /// <summary>Returns a line on who has confirmed.</summary>
    /// <exception cref="InputException">An option or the login is wrong.</exception>
    /// <exception cref="TimeoutException">The broker, or an agent that is online, did not confirm.</exception>
    public static string Run(bool arms, double? timeout, NetworkOptions network, Action<string> log, CancellationToken stop)
    {
        WallClock.RequirePositive(timeout, "--timeout");
        Topics topics = new(network.Prefix);
        Drops drops = new(topics, log);
        Inbox inbox = new(topics, [Arming.Address], drops) { TakesEveryStatus = true };
        Identity identity = new($"team-{Identity.NewInstance()}", [topics.Of(Arming.Address), topics.OfAll(Subject.Status)]);
        using ILink link = network.CreateLink(topics, inbox, identity, log);
        link.Start();

        ArmingSession? session = null;
        for (double until = WallClock.Now + (timeout ?? UsualTimeout); WallClock.Now < until && session?.IsOverruled != true;)
        {
            stop.ThrowIfCancellationRequested();
            if (link.Connections == 0)
            {
                inbox.ThrowIfFailed();
                Thread.Sleep(2);
                continue;
            }

            // The time makes a serial that is above any which only an absent agent remembers.
            session ??= new(arms, (long)(1000 * WallClock.UnixTime), WallClock.Now, drops, link.Publish);
            if (session.Poll(WallClock.Now))
            {
                return session.Success();
            }

            Array.ForEach(inbox.Take(0.05), session.Receive);
        }

        throw new TimeoutException(session?.Failure() ?? $"the team was not {(arms ? "armed" : "disarmed")}: the broker did not answer.");
    }
}
