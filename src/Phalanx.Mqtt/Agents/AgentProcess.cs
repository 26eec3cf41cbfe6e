using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Mqtt.Protocol;
using Phalanx.Mqtt.Transport;

namespace Phalanx.Mqtt.Agents;

/// <summary>Runs one agent on the network until its run ends: the session, its status and its checkpoints.</summary>
internal sealed class AgentProcess
{
    /// <summary>The seconds between statuses, and between checkpoints.</summary>
    private const double Interval = 1;

    /// <summary>The seconds of waiting after which the user is told for what.</summary>
    private const double Patience = 5;

    /// <summary>The seconds within which a broker passes a probe back.</summary>
    private const double ProofTime = 2;

    private readonly string _instance = Identity.NewInstance();
    private readonly AgentOptions _options;
    private readonly Action<string> _log;
    private readonly Topics _topics;
    private readonly Design _design;
    private readonly Drops _drops;
    private readonly CheckpointFile? _checkpoints;
    private readonly ArmingFile _armingFile;
    private readonly AgentSession _session;
    private readonly Inbox _inbox;
    private readonly ILink _link;
    private (string? Deafness, string? Wait) _warnings;

    private AgentProcess(ScenarioSource source, Scenario scenario, AgentOptions options, NetworkOptions network, Action<string> log)
    {
        _options = options;
        _log = log;
        _topics = new(network.Prefix);
        _design = Design.Of(scenario)(options.Id);
        _drops = new(_topics, log);
        if (!options.NoCheckpoint && scenario.Saved is null)
        {
            string path = options.Checkpoint ?? CheckpointFile.UsualPath(source.Stem, _topics, options.Id, _design);
            _checkpoints = new(path, scenario, options.Id, _design);
        }

        _session = new(scenario, options, _checkpoints?.Read(), _drops, packet => _link!.Publish(packet), log);
        _armingFile = new(ArmingFile.PathFor(options, source.Stem, _topics));
        _session.Interlock.Adopt(_armingFile.Read());
        _session.Interlock.IsDeaf = true;
        _session.Changed += () => _link!.Publish(StatusPacket(isOnline: true));
        if (options.Checkpoint is not null)
        {
            _checkpoints?.RequireWritable();
        }

        // The arming comes first, so that the broker hands it over before any measurement.
        Address[] addresses = [Arming.Address, .. _session.Addresses];
        _inbox = new(_topics, addresses, _drops);
        Identity identity = new(
            $"agent-{options.Id}",
            [.. addresses.Select(_topics.Of)],
            Will: new(new(options.Id, Subject.Status), new Status(IsOnline: false, _instance).ToPayload()))
        {
            Optional = _topics.Of(Arming.Address),
        };
        _link = network.CreateLink(_topics, _inbox, identity, log);
    }

    /// <summary>Returns a line on how it went, once the robot has ended the run.</summary>
    /// <exception cref="InputException">The scenario, an option, the checkpoint or the login is wrong.</exception>
    /// <exception cref="TimeoutException">No measurement came for <see cref="AgentOptions.Timeout"/>.</exception>
    public static string Run(
        ScenarioSource source, AgentOptions options, NetworkOptions network, Action<string> log, CancellationToken stop)
    {
        Scenario scenario = source.LoadWithoutPlant();
        Check(options, scenario);
        bool hasAttacks = SimulatedAttacks.RefuseUnstageable(source) > 0;
        AgentProcess process = new(source, scenario, options, network, log);
        using (process._link)
        {
            if (hasAttacks)
            {
                log("the scenario's attacks are staged by 'phalanx plant', not by an agent.");
            }

            WarmUp.Run(scenario, options, stop);
            process.Serve(stop);
        }

        return process._link.Refusal is { } refusal ? throw new IOException(refusal) : $"Agent {options.Id} finished: {process.Tally()}";
    }

    private static void Check(AgentOptions options, Scenario scenario)
    {
        int count = scenario.Formation.Followers.Count;
        if (options.Id < 1 || options.Id > count)
        {
            throw new InputException(new Place("--id"), $"there is no follower {options.Id}. This scenario has 1 to {count}.");
        }

        if (options.Checkpoint is not null && (options.NoCheckpoint || scenario.Saved is not null))
        {
            throw new InputException(new Place("--checkpoint"), options.NoCheckpoint
                ? "give this or --no-checkpoint, but not both."
                : "saved controllers run frozen, so there is nothing to keep. Leave this out.");
        }

        IReadOnlyList<string> states = scenario.Model.States;
        if ((options.Fence.Length > 1 && options.Fence.Length != states.Count) || !options.Fence.All(bound => bound > 0))
        {
            throw new InputException(
                new Place("--fence"), $"give one bound above 0 for all states, or one each for {Wording.List(states)}, with inf for none.");
        }

        WallClock.RequirePositive(options.Wait, "--wait");
        WallClock.RequirePositive(options.Expiry, "--expiry");
        WallClock.RequirePositive(options.Timeout, "--timeout");
    }

    private void Serve(CancellationToken stop)
    {
        using Keeper<Checkpoint>? writer = _checkpoints is null ? null : new("a checkpoint", _checkpoints.Path, _checkpoints.Write, _log);
        using Keeper<Arming> armingWriter = new("the team's arming", _armingFile.Path, _armingFile.Write, _log);
        Arming savedArming = _session.Interlock.Arming;
        long? savedAt = null;
        int connections = 0;
        List<Packet> held = [];
        double heldUntil = double.PositiveInfinity;
        void Keep()
        {
            if (writer is not null && _session.Capture() is { } checkpoint && checkpoint.Step != savedAt)
            {
                savedAt = checkpoint.Step;
                writer.Offer(checkpoint);
            }
        }

        // Compiles the status before a robot can be kept waiting by it.
        _ = StatusPacket(isOnline: true);
        _link.Start();
        try
        {
            double started = WallClock.Now, due = 0;
            long steps = 0;
            for (double steppedAt = started; !_session.HasEnded;)
            {
                stop.ThrowIfCancellationRequested();
                if (_link.Connections != connections)
                {
                    Greet(isFirst: connections == 0);
                    (connections, heldUntil) = (_link.Connections, Math.Min(heldUntil, WallClock.Now + ProofTime));
                }

                held.AddRange(_inbox.Take(Math.Min(_session.Deadline - WallClock.Now, connections == 0 ? 0.005 : 1)));
                Deliver(held, mayWait: WallClock.Now < heldUntil);
                double now = WallClock.Now;
                _session.Poll(now);
                if (_session.Interlock.Arming != savedArming)
                {
                    savedArming = _session.Interlock.Arming;
                    armingWriter.Offer(savedArming);
                }

                steppedAt = _session.StepsTaken > steps ? now : steppedAt;
                steps = _session.StepsTaken;

                // Chores wait for the gap after a command, unless there never is one.
                if (now >= due + (double.IsInfinity(_session.Deadline) ? 0 : Interval))
                {
                    due = now + Interval;
                    ExplainWait(now - steppedAt, isDeaf: _session.Interlock.IsDeaf && now >= heldUntil);
                    if (_session.Interlock.IsDeaf)
                    {
                        _session.Interlock.Probe();
                    }

                    _link.Publish(StatusPacket(isOnline: true));
                    Keep();
                }

                if (now - Math.Max(started, _session.HeardAt) > _options.Timeout)
                {
                    throw new TimeoutException($"no measurement came on {OwnTopic()} for {Wording.Number(_options.Timeout.Value)} s.");
                }
            }
        }
        catch (OperationCanceledException)
        {
            _log($"stopped: {Tally()}");
            throw;
        }
        finally
        {
            Keep();
            _link.Publish(StatusPacket(isOnline: false));
        }
    }

    private void Greet(bool isFirst)
    {
        if (!isFirst)
        {
            _session.Interlock.Resume();
        }

        _session.Interlock.Probe();
        if (!isFirst)
        {
            _link.Publish(StatusPacket(isOnline: true));
        }
    }

    /// <summary>Until the arming topic has been heard, other packets may wait, so that the first steps are not lost to the proof.</summary>
    private void Deliver(List<Packet> packets, bool mayWait)
    {
        if (_session.Interlock.IsDeaf && packets.FindIndex(packet => packet.Address == Arming.Address) is >= 0 and int proof)
        {
            _session.Receive(packets[proof], WallClock.Now);
            packets.RemoveAt(proof);
        }

        if (!_session.Interlock.IsDeaf || !mayWait)
        {
            packets.ForEach(packet => _session.Receive(packet, WallClock.Now));
            packets.Clear();
        }
    }

    private void ExplainWait(double idle, bool isDeaf)
    {
        string? deafness = !isDeaf ? null
            : $"warning: it hears nothing on {_topics.Of(Arming.Address)}, so it could not be stopped, and stays disarmed. "
                + "Let it read and write that topic in the broker's access list.";
        string? wait = idle < Patience ? null
            : _session.Awaited.ToArray() is [_, ..] agents ? $"waiting in lockstep to hear {Wording.List(agents)}."
            : $"waiting for a measurement on {OwnTopic()}";
        if (deafness == _warnings.Deafness && wait == _warnings.Wait)
        {
            return;
        }

        foreach (string news in new[] { deafness, wait }.Except([_warnings.Deafness, _warnings.Wait]).OfType<string>())
        {
            _log(news);
        }

        _warnings = (deafness, wait);
    }

    private string OwnTopic() => _topics.Of(_options.Id, Subject.Measurement);

    private string Tally() => $"{Wording.Count(_session.StepsTaken, "step")}, {_session.StepsIncomplete} without every neighbour. "
        + $"Dropped messages: {Drops.Describe(_drops.ToDictionary())}.";

    private Packet StatusPacket(bool isOnline) => new(new(_options.Id, Subject.Status), _session.Describe(new(isOnline, _instance)
    {
        Warnings = [.. new[] { _warnings.Deafness, _warnings.Wait }.OfType<string>().Select(warning => warning.TrimEnd('.'))],
        Design = _design,
        Dropped = _drops.ToDictionary(),
    }).ToPayload());
}
