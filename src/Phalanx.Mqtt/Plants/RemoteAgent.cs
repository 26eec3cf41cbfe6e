using System.Text.Json.Nodes;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Mqtt.Protocol;
using Phalanx.Simulation;

namespace Phalanx.Mqtt.Plants;

/// <summary>What a simulated robot knows of its agent. It treats commands as the protocol asks of a real one.</summary>
internal sealed class RemoteAgent(FollowerBody body, Model model, Design design, string run, Drops drops, Action<string> log)
{
    private readonly List<string> _notes = [];
    private Order? _held;
    private Status? _status;
    private string? _instanceInRun;
    private string[] _differences = [];
    private int? _weightCount;
    private long? _disarmedAt;

    public int Id => body.Id;

    public RemoteReadout Readout { get; } = new(body.Command.Length);

    public FinalReport? Report { get; private set; }

    /// <summary>Whether it, or the broker for it, has said that it is gone.</summary>
    public bool HasLeft { get; private set; }

    public bool HasJoined => _held is not null || _instanceInRun is not null;

    /// <summary>The steps through which an earlier command was held.</summary>
    public long StepsLate { get; private set; }

    /// <summary>The steps without a valid command, in which the input was zero.</summary>
    public long StepsExpired { get; private set; }

    public int Restarts { get; private set; }

    public IReadOnlyDictionary<Drop, long>? Dropped => _status?.Dropped;

    /// <summary>Sentences on why the run may differ from that of <c>phalanx run</c>.</summary>
    public IEnumerable<string> Notes => _notes
        .Prepend(_differences.Length == 0 ? null
            : $"Agent {Id} ran a scenario that differs from the plant's in {Wording.List(_differences)}.")
        .Append(_disarmedAt is null ? null : $"Agent {Id} was disarmed, first at step {_disarmedAt}.")
        .OfType<string>();

    public bool HasAnswered(long step) => _held?.Step == step;

    /// <exception cref="InputException">The agent runs a scenario that cannot work with the plant's.</exception>
    public void Receive(Packet packet, long step, bool isLockstep)
    {
        switch (packet.Address.Subject)
        {
            case Subject.Command when Fields.Read(packet, drops, ReadOrder) is { } order:
                Accept(order, packet.Address, step, isLockstep);
                break;
            case Subject.Status when Fields.Read(packet, drops, Status.From) is { } said:
                Notice(said, step);
                break;
            case Subject.Report when Fields.Read(packet, drops, fields => FinalReport.From(fields, Id, model)) is { } report:
                Report = report.Run == run ? report : Report;
                break;
        }
    }

    /// <summary>Sets the actuators for a step: the newest command until it expires, and then the one nearest to zero.</summary>
    public void Actuate(long step)
    {
        bool isValid = step < _held?.Expires;
        StepsLate += isValid && !HasAnswered(step) ? 1 : 0;
        StepsExpired += isValid ? 0 : 1;
        for (int l = 0; l < body.Command.Length; l++)
        {
            body.Command[l] = Math.Clamp(isValid ? _held!.Command[l] : 0, body.Ranges[l].Low, body.Ranges[l].High);
        }

        // The table of weights has as many columns as at the first step.
        _weightCount ??= Readout.Weights.Length;
    }

    public JsonObject ToJson() => new()
    {
        ["id"] = Id,
        ["late_steps"] = StepsLate,
        ["expired_steps"] = StepsExpired,
        ["restarts"] = Restarts,
        ["resumed_from"] = _status?.ResumedFrom,
        ["reported"] = Report is not null,
        ["dropped"] = Dropped is null ? null : Drops.ToJson(Dropped),
    };

    private Order ReadOrder(Fields fields) => Order.From(fields, body.Command.Length);

    private void Accept(Order order, Address address, long step, bool isLockstep)
    {
        if (order.Run != run)
        {
            drops.Add(Drop.Stale, address, "it belongs to another run");
        }
        else if (order.Step > step)
        {
            drops.Add(Drop.Early, address, $"it answers step {order.Step}, and the plant is at step {step}");
        }
        else if (order.Step == _held?.Step)
        {
            // In lockstep, repeating is how losses are made good. A paced run starts with such a step.
            if (!isLockstep && order.Step > 0)
            {
                drops.Add(Drop.Repeated, address, $"step {order.Step} had been answered already");
            }
        }
        else if (order.Step < _held?.Step || order.Expires <= step)
        {
            drops.Add(Drop.Stale, address, $"it answers step {order.Step}, and the plant is at step {step}");
        }
        else
        {
            if (order.IsDisarmed && _held?.IsDisarmed != true)
            {
                log($"agent {Id} is disarmed at step {step}.");
                _disarmedAt ??= step;
            }

            _held = order;
            HasLeft = false;
            order.CopyTo(Readout, _weightCount);
            Readout.Fault = order.Fault is null ? null : Wording.Printable(order.Fault);
        }
    }

    private void Notice(Status said, long step)
    {
        if (!said.IsOnline)
        {
            // A will may come after the next process has taken over.
            if (said.Instance == _instanceInRun && !HasLeft)
            {
                HasLeft = true;
                if (Report is null)
                {
                    log($"agent {Id} went offline at step {step}.");
                }
            }

            return;
        }

        // Once the run is under way it is not ended for this: such an agent's messages are dropped, or its note says enough.
        if (step == 0 && said.Design?.Differences(design, Design.Essential) is [_, ..] parts)
        {
            throw new InputException(
                new Place($"agent {Id}"), $"its scenario differs from the plant's in {Wording.List(parts)}. Give both the same.");
        }

        if (said.Run != run)
        {
            return;
        }

        if (said.Design?.Differences(design, Design.All) is [_, ..] others && !others.SequenceEqual(_differences))
        {
            _differences = others;
            log($"warning: the scenario of agent {Id} differs from the plant's in {Wording.List(others)}.");
        }

        if (_instanceInRun is not null && said.Instance != _instanceInRun && step > 0)
        {
            string how = said.ResumedFrom is { } from ? $"with its policy of step {from}" : "afresh";
            log($"agent {Id} is back at step {step}, {how}.");
            if (++Restarts == 1)
            {
                _notes.Add($"Agent {Id} was restarted at step {step}, {how}. Its report covers the time since its last start.");
            }
        }

        _status = said;
        _instanceInRun = said.Instance;
        HasLeft = false;
    }
}
