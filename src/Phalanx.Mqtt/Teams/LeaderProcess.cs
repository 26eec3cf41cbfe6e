using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Mqtt.Protocol;
using Phalanx.Mqtt.Transport;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Mqtt.Teams;

/// <summary>Publishes a scenario's leader in real time, until <c>time.duration</c>.</summary>
internal static class LeaderProcess
{
    /// <summary>Returns a line on how it went.</summary>
    /// <param name="source">The scenario.</param>
    /// <param name="run">The name that the robots give the experiment, or empty.</param>
    /// <param name="start">The Unix time of step 0; null for when the broker is reached.</param>
    /// <param name="network">How to reach the team.</param>
    /// <param name="log">Takes events.</param>
    /// <param name="stop">Ctrl-C.</param>
    /// <exception cref="InputException">The scenario, an option or the login is wrong.</exception>
    public static string Run(
        ScenarioSource source, string run, double? start, NetworkOptions network, Action<string> log, CancellationToken stop)
    {
        Formation formation = source.LoadLeader().Formation;
        Check(formation, run, start);
        World world = new(formation with { Followers = [formation.Followers[0]], Graph = null }, threads: 1);
        Topics topics = new(network.Prefix);
        Inbox inbox = new(topics, [Arming.Address], new(topics, log));
        using ILink link = network.CreateLink(topics, inbox, new Identity("leader", []), log);
        void Send(Reading reading) => link.Publish(new(new(0, Subject.Measurement), reading.ToPayload()));
        void WaitWhile(Func<double> secondsLeft)
        {
            do
            {
                stop.ThrowIfCancellationRequested();
                inbox.Take(secondsLeft());
            }
            while (secondsLeft() > 0);
        }

        link.Start();
        WaitWhile(() => link.Connections == 0 ? 0.01 : 0);
        double zero = WallClock.Now + (start - WallClock.UnixTime ?? 0);
        long sent = 0;
        for (; world.Step <= formation.Steps; world.Advance())
        {
            if (!Dense.IsFinite(world.Leader))
            {
                throw new IOException($"the leader's state is not finite at t = {Wording.Number(world.Time)}; check leader.drift.");
            }

            // A step whose period is over is passed by, so that a leader that was held up stays on the clock.
            WaitWhile(() => zero + world.Time - WallClock.Now);
            if (WallClock.Now < zero + world.Time + formation.Step)
            {
                Send(new(world.Step, world.Leader) { Run = run });
                if (++sent == 1)
                {
                    log($"leading from step {world.Step} to step {formation.Steps}.");
                }
            }
        }

        Send(Reading.End(run));
        return $"The leader finished: {Wording.Count(sent, "step")} sent.";
    }

    private static void Check(Formation formation, string run, double? start)
    {
        if (run.Length > Fields.LongestName)
        {
            throw new InputException(new Place("--run"), $"a run's name may have {Fields.LongestName} characters at most.");
        }

        WallClock.RequirePositive(start, "--start");
        if (start + formation.Duration < WallClock.UnixTime)
        {
            throw new InputException(
                new Place("--start"),
                "a run that began then is over. Give seconds since 1970, as 'date +%s' does, or raise time.duration.");
        }
    }
}
