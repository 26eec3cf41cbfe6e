using Phalanx.Control;
using Phalanx.Files.Input;
using Phalanx.Mqtt.Protocol;
using Phalanx.Mqtt.Transport;
using Phalanx.Safety;
using Phalanx.Simulation;

namespace Phalanx.Mqtt.Plants;

/// <summary>Controllers in other processes, to which a simulated world sends its measurements in lockstep or on time.</summary>
internal sealed class RemoteTeam(
    World world, RemoteAgent[] agents, string run, PlantOptions options, ILink link, Inbox inbox, Action<string> log,
    CancellationToken stop) : ITeam
{
    /// <summary>The seconds between repeats of what has not been answered.</summary>
    private const double RepeatEvery = 0.25;

    /// <summary>The seconds of waiting after which the user is told for whom.</summary>
    private const double Patience = 5;

    /// <summary>The most periods that a paced plant makes up for after it was held up itself.</summary>
    private const int LongestDebt = 5;

    private readonly double? _pace = world.Formation.Step / options.Speed;
    private readonly Surroundings? _surroundings = Surroundings.Of(world);
    private double _due;
    private double _startedAt;

    /// <summary>The real seconds from the first commands to the last.</summary>
    public double Elapsed { get; private set; }

    public AgentController? ControllerAt(int index) => null;

    public RemoteReadout ReadoutAt(int index) => agents[index].Readout;

    public void Command()
    {
        // Even a paced run waits at its first step, so that processes may start in any order.
        bool waits = _pace is null || world.Step == 0;
        Packet Measured(int id, ReadOnlySpan<double> state, double[]? applied)
        {
            Reading reading = new(world.Step, state.ToArray()) { Run = run, IsLockstep = waits, Pace = _pace, Applied = applied };
            NearbyBody[]? nearby = id > 0 ? _surroundings?.SeenBy(id, state, []).ToArray() : null;
            return new(new(id, Subject.Measurement), (reading with { Nearby = nearby }).ToPayload(world.Formation.Positions.Count));
        }

        _surroundings?.Update();
        Packet[] measurements =
        [
            Measured(0, world.Leader, null),
            .. world.Followers.Select(body => Measured(body.Id, body.Sense(), waits ? null : body.Command)),
        ];
        if (waits)
        {
            AwaitCommands(measurements);
            _due = WallClock.Now;
            _startedAt = world.Step == 0 ? WallClock.Now : _startedAt;
        }
        else
        {
            KeepPace(measurements, _pace!.Value);
        }

        Elapsed = WallClock.Now - _startedAt;
        Array.ForEach(agents, agent => agent.Actuate(world.Step));
        if (world.Step == 0)
        {
            log($"every agent has answered; running {(_pace is null ? "in lockstep" : "paced")}.");
        }
    }

    /// <summary>Tells the agents that the run is over, and waits up to some seconds for their reports and farewells.</summary>
    public void End(double seconds)
    {
        byte[] end = Reading.End(run).ToPayload();
        bool IsPending(RemoteAgent agent) => agent.HasJoined && !agent.HasLeft;
        double until = WallClock.Now + seconds;
        for (double repeatAt = 0; agents.Any(IsPending) && WallClock.Now < until; Receive(RepeatEvery))
        {
            if (WallClock.Now >= repeatAt)
            {
                repeatAt = WallClock.Now + RepeatEvery;
                Array.ForEach(Array.FindAll(agents, IsPending), agent => link.Publish(new(new(agent.Id, Subject.Measurement), end)));
            }
        }
    }

    private int[] Unanswered() => [.. agents.Where(agent => !agent.HasAnswered(world.Step)).Select(agent => agent.Id)];

    // All are asked again, since an agent that has answered may be the one whose message to a neighbour was lost.
    private void AwaitCommands(Packet[] measurements)
    {
        double since = WallClock.Now, repeatAt = since, tellAt = since + Patience;
        while (Unanswered() is [_, ..] missing)
        {
            stop.ThrowIfCancellationRequested();
            double now = WallClock.Now;
            if (now - since > options.Timeout)
            {
                throw new TimeoutException(
                    $"no command for step {world.Step} came within {Wording.Number(options.Timeout)} s {Blame(missing)}. "
                    + "Start every agent with the same broker and --prefix, or raise --timeout.");
            }

            if (now >= tellAt)
            {
                log($"waiting at step {world.Step} for a command {Blame(missing)}.");
                tellAt = now + (6 * Patience);
            }

            if (now >= repeatAt)
            {
                Array.ForEach(measurements, link.Publish);
                repeatAt = now + RepeatEvery;
            }

            Receive(repeatAt - now);
        }
    }

    // An absent agent holds up all that hear it, so it alone is named.
    private string Blame(int[] missing)
    {
        int[] absent = Array.FindAll(missing, id => !agents[id - 1].HasJoined || agents[id - 1].HasLeft);
        return $"from {Wording.Named("agent", absent.Length > 0 ? absent : missing)}";
    }

    private void KeepPace(Packet[] measurements, double period)
    {
        Array.ForEach(measurements, link.Publish);
        double now = WallClock.Now;
        _due = Math.Max(_due + period, now - (LongestDebt * period));

        // A plant that is behind must not take its lateness out of the agents' time to answer.
        double fairChance = now + (0.75 * period);
        double Left() => (Unanswered().Length == 0 ? _due : Math.Max(_due, fairChance)) - WallClock.Now;
        do
        {
            stop.ThrowIfCancellationRequested();
            Receive(Left());
        }
        while (Left() > 0);
        Receive(0);
    }

    private void Receive(double seconds)
    {
        foreach (Packet packet in inbox.Take(seconds))
        {
            agents[packet.Address.Agent - 1].Receive(packet, world.Step, isLockstep: _pace is null);
        }
    }
}
