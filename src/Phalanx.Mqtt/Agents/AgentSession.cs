using Phalanx.Control;
using Phalanx.Files.Scenarios;
using Phalanx.Mqtt.Protocol;
using Phalanx.Simulation;

namespace Phalanx.Mqtt.Agents;

/// <summary>
/// An agent's side of the protocol, without a network or a clock of its own. A measurement opens a step and sends the agent's
/// message. The step closes with a command once the neighbours have been heard, the wait is over or the next measurement comes.
/// While the agent is disarmed or fenced, its pilot stands still, and one that neither acts nor learns takes the steps.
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
    private readonly Traffic _traffic;
    private readonly Fence _fence;
    private readonly Warnings _warnings;
    private readonly long _expiry;
    private Checkpoint? _kept;
    private Pilot? _pilot;
    private Pilot? _standIn;
    private (Reading Reading, AgentMessage Sent)? _open;
    private Packet? _lastMessage;
    private Packet? _lastCommand;
    private long? _resumedFrom;
    private double[]? _error;

    public AgentSession(
        Scenario scenario, AgentOptions options, Checkpoint? checkpoint, Drops drops, Action<Packet> publish, Action<string> log)
    {
        _scenario = scenario;
        _options = options;
        _kept = checkpoint;
        _drops = drops;
        _publish = publish;
        _log = log;
        _setup = scenario.Formation.SetupOf(options.Id);
        _timeline = new(_setup.Period);
        _expiry = options.ExpirySteps(_setup.Period);
        _fence = new(_setup, scenario.Model.States, options.Fence);
        _traffic = new(scenario.Formation, options.Id, drops);
        _warnings = new(log);
        Interlock = new(drops, publish, log);

        // A command must get round its loop of four hops before it expires, and a neighbour's message goes two hops further than ours.
        double transit = Math.Max(_expiry, AgentOptions.UsualExpirySteps) / 2.0;
        _neighbors = _setup.Neighbors.Select(link => new Neighbor(link, _setup, transit, drops, log)).ToDictionary(one => one.Address);
    }

    /// <summary>Raised when the status has news. When a run begins or ends, that is before its first message or its report.</summary>
    public event Action? Changed;

    public Interlock Interlock { get; }

    /// <summary>
    /// The topics that this agent needs, beside the team's arming: its robot's measurement, its neighbours and the traffic.
    /// </summary>
    public IEnumerable<Address> Addresses => _neighbors.Keys.Union(_traffic.Addresses).Prepend(Own(Subject.Measurement));

    public string Run => _timeline.Last?.Run ?? "";

    /// <summary>The last step that got a command.</summary>
    public long? Step { get; private set; }

    public long StepsTaken { get; private set; }

    /// <summary>The steps that closed without every neighbour's message.</summary>
    public long StepsIncomplete { get; private set; }

    /// <summary>When <see cref="Poll"/> must be called at the latest.</summary>
    public double Deadline { get; private set; } = double.PositiveInfinity;

    /// <summary>When a measurement of the present run last came.</summary>
    public double HeardAt { get; private set; } = double.NegativeInfinity;

    public bool HasEnded { get; private set; }

    /// <summary>The neighbours that hold up the open step.</summary>
    public IEnumerable<int> Awaited => _neighbors.Values
        .Where(neighbor => _open is ({ } open, _) && !neighbor.Has(open.Step) && (open.IsLockstep || neighbor.IsExpected(open.Step)))
        .Select(neighbor => neighbor.Address.Agent);

    private Pilot Seated => _standIn ?? _pilot!;

    private string Phase => Interlock.Phase ?? (_standIn is null ? _pilot?.Phase : null) ?? "waiting";

    public void Receive(Packet packet, double now)
    {
        if (HasEnded)
        {
            return;
        }

        _traffic.Receive(packet, _timeline.Last);
        if (packet.Address == Arming.Address)
        {
            if (Interlock.Receive(packet))
            {
                Changed?.Invoke();
            }
        }
        else if (_neighbors.TryGetValue(packet.Address, out Neighbor? neighbor))
        {
            neighbor.Receive(packet, _timeline.Last, _timeline.PositionAt(now));
        }
        else if (packet.Address == Own(Subject.Measurement) && Fields.Read(packet, _drops, ReadMeasurement) is { } reading)
        {
            Follow(reading, now);
        }
    }

    /// <summary>Closes the open step if there is no more to wait for.</summary>
    public void Poll(double now)
    {
        if (now >= Deadline || !Awaited.Any() || (!Interlock.MayCommand && _standIn is null))
        {
            Close();
        }
    }

    /// <summary>The policy as it stands; null if there is nothing worth resuming.</summary>
    public Checkpoint? Capture() => _pilot?.Capture();

    /// <summary>Fills in what the session knows of a status.</summary>
    public Status Describe(Status status) => status with
    {
        Run = Run,
        Step = Step,
        ResumedFrom = _resumedFrom,
        Phase = Phase,
        Error = _error,
        Fault = Interlock.Breach ?? _pilot?.Controller.Fault,
        Arming = Interlock.Arming,
        Neighbors = [.. _neighbors.Values.Select(neighbor => neighbor.ContactAt(Step ?? 0))],
        Warnings = [.. status.Warnings, .. _warnings.Current],
    };

    private Address Own(Subject subject) => new(_options.Id, subject);

    private Reading ReadMeasurement(Fields fields) =>
        Reading.From(fields, _setup.States, _setup.Inputs, _setup.Measured, _setup.Positions.Count);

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
                Begin(reading);
                break;
        }

        if (Seat(reading))
        {
            Changed?.Invoke();
        }

        Broadcast broadcast = Seated.Observe(reading);
        _open = (reading, broadcast.Message);
        HeardAt = now;
        Deadline = reading.IsLockstep ? double.PositiveInfinity : now + (_options.Wait ?? ((reading.Pace ?? _setup.Period) / 2));
        _lastCommand = null;
        _lastMessage = new(Own(Subject.Message), broadcast.ToPayload());

        // A robot past its fence would drag its neighbours after it, so they are left to go on without it.
        if (Interlock.Breach is null || reading.IsLockstep)
        {
            _publish(_lastMessage.Value);
        }

        if (Seated.Controller.Body is { } body)
        {
            Whereabouts own = new(reading.Run, reading.Step, body with { GivesWay = _standIn is null });
            _publish(new(Own(Subject.Position), own.ToPayload(_setup.Positions.Count)));
        }
    }

    private void Begin(Reading reading)
    {
        _kept = Capture() ?? _kept;
        _pilot = _standIn = null;
        Step = null;
        _traffic.Restart(reading);
        foreach (Neighbor neighbor in _neighbors.Values)
        {
            neighbor.Restart(reading);
        }
    }

    /// <summary>Puts the right pilot in charge of a step, and returns whether that is a new one.</summary>
    private bool Seat(Reading reading)
    {
        if (Interlock.MayCommand ? _standIn is null && _pilot?.HasProbedInVain(reading) == false : _standIn is not null)
        {
            return false;
        }

        if (!Interlock.MayCommand)
        {
            DefenseOptions passive = new() { Timeout = _scenario.Formation.Controller.Defense.Timeout };
            _standIn = PilotOf(new(_setup, _scenario.Formation.Controller.As(ControllerKind.None) with { Defense = passive }));
            return true;
        }

        // A pilot that stood still is not taken up again, since its observers would be out of date. Its policy is.
        _kept = Capture() ?? _kept;
        _standIn = null;

        // Lockstep from step 0 is a simulation, which must come out as phalanx run does whatever was learned before.
        Checkpoint? from = reading is { IsLockstep: true, Step: 0 } ? null : KeptFor(reading.Run);
        _pilot = PilotFrom(from);
        _log(from is not null ? $"resumed at step {reading.Step} with the policy of step {from.Step}."
            : $"started afresh at step {reading.Step}{(_kept is null ? "" : ", since this is a new run")}.");
        _resumedFrom = from?.Step;
        _kept = from;
        return true;
    }

    private Checkpoint? KeptFor(string run) => _kept?.Run == run && _scenario.Saved is null ? _kept : null;

    private Pilot PilotFrom(Checkpoint? checkpoint)
    {
        Formation formation = _scenario.Formation;
        return PilotOf(checkpoint is null
            ? formation.CreateController(_options.Id)
            : AgentController.Resume(_setup, checkpoint.Controller, formation.Controller));
    }

    private Pilot PilotOf(AgentController controller) => new(controller, _scenario.Formation.Followers[_options.Id - 1], _expiry);

    private void Close()
    {
        if (_open is not (Reading reading, AgentMessage sent))
        {
            return;
        }

        string phase = Phase;
        Pilot pilot = Seated;
        StepsIncomplete += _neighbors.Values.All(neighbor => neighbor.Has(reading.Step)) ? 0 : 1;
        Order order = pilot.Decide(
            reading, [.. _neighbors.Values.Select(neighbor => neighbor.Take(reading.Step))], reading.Nearby ?? _traffic.At(reading.Step));
        double[]? error = _fence.ErrorOf(pilot.RawPlace(reading), _neighbors.Values);
        Interlock.Trip(_fence.Breach(error));
        _error = sent.Step == reading.Step ? error : null;
        if (!Interlock.MayCommand || _standIn is not null)
        {
            // A step that opened disarmed ends so, even if the team has been armed since.
            bool isDisarmed = !Interlock.IsArmed || Interlock.Breach is null;
            order = pilot.Halt(reading) with { IsDisarmed = isDisarmed, Fault = Interlock.Breach };
        }

        Contact[] missing = [.. _neighbors.Values.Where(one => one.IsMissing(reading.Step)).Select(one => one.ContactAt(reading.Step))];
        int[] unseen = reading.Nearby is null ? _traffic.Unseen(reading.Step) : [];
        bool hasNews = _warnings.Update(missing, unseen, [.. pilot.Controller.LeftOut], pilot.Complaint);
        _open = null;
        Deadline = double.PositiveInfinity;
        Step = reading.Step;
        StepsTaken++;
        _lastCommand = new(Own(Subject.Command), (order with { Warnings = _warnings.Current }).ToPayload());
        _publish(_lastCommand.Value);
        if (hasNews || Phase != phase)
        {
            Changed?.Invoke();
        }
    }

    private void End(Reading reading)
    {
        if (_timeline.Last?.Run != reading.Run)
        {
            _drops.Add(Drop.Stale, Own(Subject.Measurement), "it ends a run that this agent is not in");
            return;
        }

        HasEnded = true;
        _open = null;
        Deadline = double.PositiveInfinity;
        Pilot pilot = _pilot ?? PilotFrom(KeptFor(Run));
        FinalReport report = new(Run, pilot.Report(), pilot.Controller.Save());
        Changed?.Invoke();
        _publish(new(Own(Subject.Report), report.ToPayload(_scenario.Model)));
    }
}
