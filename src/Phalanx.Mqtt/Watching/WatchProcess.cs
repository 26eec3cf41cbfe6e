using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Mqtt.Protocol;
using Phalanx.Mqtt.Transport;

namespace Phalanx.Mqtt.Watching;

/// <summary>Runs a <see cref="WatchSession"/> on the network. It publishes nothing.</summary>
internal static class WatchProcess
{
    /// <summary>The seconds between tables, and to wait for the agents' reports once the run has ended.</summary>
    private const double Refresh = 0.5, ReportTime = 3;

    /// <summary>Listens until the run ends, no measurement has come for the timeout, or the user stops it.</summary>
    /// <exception cref="InputException">An option or the login is wrong.</exception>
    public static WatchSession Run(
        Scenario scenario, Stream spool, double? timeout, NetworkOptions network, Action<string[]> show, Action<string> log,
        CancellationToken stop)
    {
        WallClock.RequirePositive(timeout, "--timeout");
        Topics topics = new(network.Prefix);
        Drops drops = new(topics, log);
        WatchSession session = new(scenario, spool, drops);
        Inbox inbox = new(topics, session.Addresses, drops) { TakesEveryStatus = true };
        string[] filters = [.. session.Addresses.Select(address => topics.OfAll(address.Subject)).Distinct()];
        using ILink link = network.CreateLink(topics, inbox, new Identity($"watch-{Identity.NewInstance()}", filters), log);
        link.Start();

        double started = WallClock.Now, showAt = started + Refresh, until = double.PositiveInfinity;
        while (!stop.IsCancellationRequested && WallClock.Now < until && !(session.HasEnded && session.HasAllReports))
        {
            foreach (Packet packet in inbox.Take(Refresh).Where(packet => packet.Address.Agent < session.Robots.Length))
            {
                session.Receive(packet, WallClock.Now);
            }

            double now = WallClock.Now;
            until = session.HasEnded ? Math.Min(until, now + ReportTime) : until;
            if (now - (session.HeardAt ?? started) > timeout)
            {
                log($"no measurement came for {Wording.Number(timeout.Value)} s, so the recording ends.");
                break;
            }

            if (now >= showAt)
            {
                show(TeamTable.Of(session, now));
                showAt = now + Refresh;
            }
        }

        return session;
    }
}
