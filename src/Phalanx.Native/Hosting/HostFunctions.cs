using System.Text.Json.Nodes;
using Phalanx.Control;
using Phalanx.Files.Json;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Native.Hosting;

/// <summary>A Python law and Python physics. Each is served through one array of Python's, laid out as in _functions.py.</summary>
internal sealed class HostFunctions(Host host)
{
    /// <summary>Python frees a follower's array when it makes that follower's next law.</summary>
    private readonly Dictionary<int, HostLaw> _newest = [];

    /// <summary>Whether a function has given a number that is not finite.</summary>
    public bool GaveNonFinite { get; private set; }

    /// <summary>The run, if the law is being trained in it and so is told its cost. No other law is.</summary>
    public Snapshot? Training { get; set; }

    private Host Host => host;

    public IControlLaw NewLaw(AgentSetup setup)
    {
        JsonObject json = new()
        {
            ["id"] = setup.Id,
            ["states"] = setup.States,
            ["inputs"] = setup.Inputs,
            ["input_range"] = JsonText.Rows(setup.Ranges.Select(range => new[] { range.Low, range.High })),
            ["period"] = setup.Period,
            ["neighbors"] = JsonText.Rows(setup.Neighbors.Select(link => new[] { link.From, link.Weight })),
            ["positions"] = Places(setup.Positions),
            ["angles"] = Places(setup.Angles),
            ["measured"] = Places(setup.MeasuredStates),
            ["seed"] = setup.Seed,
        };
        HostBytes array = host.Serve(Ask.NewLaw, json.ToJsonString());
        SettingException.Require(array.Length > 0, "law", FormattableString.Invariant($"gave None for follower {setup.Id}"));
        return _newest[setup.Id] = new(this, setup.Id, array);
    }

    public PhysicsStep NewPhysics(PhysicsSetup setup)
    {
        JsonObject json = new()
        {
            ["initial"] = JsonText.Rows(setup.Initial),
            ["inputs"] = setup.Inputs,
            ["period"] = setup.Period,
            ["seed"] = setup.Seed,
        };
        HostBytes array = host.Serve(Ask.NewPhysics, json.ToJsonString());
        return (time, inputs, states) =>
        {
            Span<double> shared = array.Numbers(0, 1 + states.Length + inputs.Length);
            Put(Put(Put(shared, time), states), inputs);
            host.Serve((int)Ask.StepPhysics);
            Take(shared[1..], states);
        };
    }

    private static JsonArray Places(IEnumerable<int> places) => JsonText.Numbers(places.Select(place => (double)place));

    /// <summary>Returns the room that is left.</summary>
    private static Span<double> Put(Span<double> room, params ReadOnlySpan<double> values)
    {
        values.CopyTo(room);
        return room[values.Length..];
    }

    private void Take(ReadOnlySpan<double> given, Span<double> target)
    {
        given[..target.Length].CopyTo(target);
        GaveNonFinite |= !Dense.IsFinite(target);
    }

    private sealed class HostLaw(HostFunctions owner, int id, HostBytes array) : IControlLaw
    {
        public void Act(in LawView view, Span<double> command)
        {
            if (owner._newest[id] != this)
            {
                throw new InvalidOperationException("A Python law serves one run at a time.");
            }

            Snapshot? run = owner.Training;
            Span<double> rest = array.Numbers(0, (int)(array.Length / sizeof(double)));
            bool isLastStep = run is not null && run.Step == run.World.Formation.Steps;
            rest = Put(rest, view.Time, run?.Metrics!.CostUntilNow(id - 1) ?? 0, isLastStep ? 1 : 0);
            rest = Put(Put(Put(Put(rest, view.State), view.Chi), view.InputMatrix), view.LastCommand);
            rest = Put(Put(rest, view.Sent), view.SentTime);
            foreach (NeighborView neighbor in view.Neighbors)
            {
                rest = Put(Put(rest, neighbor.Weight, neighbor.Age), neighbor.Error);
            }

            owner.Host.Serve(id);
            owner.Take(rest, command);
        }
    }
}
