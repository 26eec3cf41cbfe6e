using Phalanx.Control;
using Phalanx.Files.Scenarios;
using Phalanx.Mqtt.Protocol;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Mqtt.Agents;

/// <summary>
/// An agent's side of the protocol, without a network or a clock of its own. A measurement opens a step and sends the agent's
/// message. The step closes with a command once the neighbours have been heard, the wait is over or the next measurement comes.
/// </summary>
internal sealed class AgentSession
{
    private readonly Scenario _scenario;
    private readonly AgentOptions _options;
    private readonly AgentSetup _setup;
    private readonly Drops _drops;
    private readonly Action<Packet> _publish;
    private readonly Action<string> _log;
    private readonly Timeline _timeline;
    private readonly Dictionary<Address, Neighbor> _neighbors;
    private Checkpoint? _kept;
    private Pilot? _pilot;
    private Reading? _open;
    private Packet? _lastMessage;
    private Packet? _lastCommand;

    public AgentSession(
        Scenario scenario, AgentOptions options, Checkpoint? checkpoint, Drops drops, Action<Packet> publish, Action<string> log)
    {
        (_scenario, _options, _kept, _drops, _publish, _log) = (scenario, options, checkpoint, drops, publish, log);
        _setup = scenario.Formation.SetupOf(options.Id);
        _timeline = new(_setup.Period);
        _neighbors =
            _setup.Neighbors.Select(link => new Neighbor(link.From, _setup, drops)).ToDictionary(neighbor => neighbor.Address);
    }

    /// <summary>Raised when a run begins or ends, before its first message or its report is sent.</summary>
    public event Action? Changed;

    /// <summary>The topics that this agent needs: its robot's measurement and its neighbours.</summary>
    public IEnumerable<Address> Addresses => _neighbors.Keys.Prepend(Own(Subject.Measurement));

    public string Run => _timeline.Last?.Run ?? "";

    /// <summary>The last step that got a command.</summary>
    public long? Step { get; private set; }

    public long StepsTaken { get; private set; }

    /// <summary>The steps that closed without every neighbour's message.</summary>
    public long StepsIncomplete { get; private set; }

    public long? ResumedFrom { get; private set; }

    /// <summary>When <see cref="Poll"/> must be called at the latest.</summary>
    public double Deadline { get; private set; } = double.PositiveInfinity;

    /// <summary>When a measurement of the present run last came.</summary>
    public double HeardAt { get; private set; } = double.NegativeInfinity;

    public bool HasEnded { get; private set; }

    /// <summary>The neighbours that hold up the open step.</summary>
    public IEnumerable<int> Awaited => _neighbors.Values
        .Where(neighbor => _open is not null && !neighbor.Has(_open.Step) && (_open.IsLockstep || neighbor.IsExpected(_open.Step)))
        .Select(neighbor => neighbor.Address.Agent);

    public void Receive(Packet packet, double now)
    {
        if (HasEnded)
        {
            return;
        }

        if (_neighbors.TryGetValue(packet.Address, out Neighbor? neighbor))
        {
            neighbor.Receive(packet, _timeline.Last);
        }
        else if (Fields.Read(packet, _drops, fields => Reading.From(fields, _setup.States, _setup.Inputs)) is { } reading)
        {
            Follow(reading, now);
        }
    }

    /// <summary>Closes the open step if there is no more to wait for.</summary>
    public void Poll(double now)
    {
        if (now >= Deadline || !Awaited.Any())
        {
            Close();
        }
    }

    /// <summary>The policy as it stands; null if there is nothing worth resuming.</summary>
    public Checkpoint? Capture() =>
        _pilot is { HasLearned: true } && Step is { } step ? new(Run, step, _pilot.Controller.Save()) : null;

    private Address Own(Subject subject) => new(_options.Id, subject);

    private void Follow(Reading reading, double now)
    {
        if (reading.IsEnd)
        {
            End(reading);
            return;
        }

        Reading? last = _timeline.Last;
        Turn turn = _timeline.Place(reading, now);
        switch (turn)
        {
            case Turn.Repeated when reading.IsLockstep:
                HeardAt = now;
                Array.ForEach([.. new[] { _lastMessage, _lastCommand }.OfType<Packet>()], _publish);
                return;
            case Turn.Repeated or Turn.Stale or Turn.Early:
                _drops.Add(
                    turn == Turn.Repeated ? Drop.Repeated : turn == Turn.Stale ? Drop.Stale : Drop.Early,
                    Own(Subject.Measurement),
                    reading.Run == Run ? $"it is for step {reading.Step}, after step {last?.Step}" : "it belongs to another run");
                return;
            case Turn.Next:
                Close();
                break;
            default:
                _kept = Capture() is { } learned ? learned with { Run = last!.Run } : _kept;
                Begin(reading);
                break;
        }

        (_open, HeardAt, _lastCommand) = (reading, now, null);
        Deadline = reading.IsLockstep ? double.PositiveInfinity : now + (_options.Wait ?? ((reading.Pace ?? _setup.Period) / 2));
        _lastMessage = new(Own(Subject.Message), _pilot!.Observe(reading).ToPayload());
        _publish(_lastMessage.Value);
    }

    private void Begin(Reading reading)
    {
        // Lockstep from step 0 is a simulation, which must come out as phalanx run does whatever was learned before.
        Formation formation = _scenario.Formation;
        Checkpoint? from =
            _kept?.Run == reading.Run && reading is not { IsLockstep: true, Step: 0 } && _scenario.Saved is null ? _kept : null;
        AgentController controller = from is null
            ? formation.CreateController(_options.Id)
            : AgentController.Resume(_setup, from.Controller, formation.Controller);
        long expiry =
            _options.Expiry is { } time ? Math.Max(1, Clock.FirstStepFrom(time, _setup.Period)) : AgentOptions.UsualExpirySteps;
        _pilot = new(controller, formation.Followers[_options.Id - 1], expiry);
        _log(from is not null ? $"resumed at step {reading.Step} with the policy of step {from.Step}."
            : $"started afresh at step {reading.Step}{(_kept is null ? "" : ", since this is a new run")}.");
        (ResumedFrom, Step, _kept) = (from?.Step, null, from);
        foreach (Neighbor neighbor in _neighbors.Values)
        {
            neighbor.Restart(reading);
        }

        Changed?.Invoke();
    }

    private void Close()
    {
        if (_open is not { } reading)
        {
            return;
        }

        StepsIncomplete += _neighbors.Values.All(neighbor => neighbor.Has(reading.Step)) ? 0 : 1;
        Order order = _pilot!.Decide(reading, [.. _neighbors.Values.Select(neighbor => neighbor.Take(reading.Step))]);
        (_open, Deadline, Step) = (null, double.PositiveInfinity, reading.Step);
        StepsTaken++;
        _lastCommand = new(Own(Subject.Command), order.ToPayload());
        _publish(_lastCommand.Value);
    }

    private void End(Reading reading)
    {
        if (_timeline.Last?.Run != reading.Run)
        {
            _drops.Add(Drop.Stale, Own(Subject.Measurement), "it ends a run that this agent is not in");
            return;
        }

        (HasEnded, _open, Deadline) = (true, null, double.PositiveInfinity);
        FinalReport report = new(Run, _pilot!.Report(), _pilot.Controller.Save());
        Changed?.Invoke();
        _publish(new(Own(Subject.Report), report.ToPayload(_scenario.Model)));
    }
}
