using Phalanx.Mqtt.Protocol;
using Phalanx.Safety;
using Phalanx.Simulation;

namespace Phalanx.Mqtt.Agents;

/// <summary>
/// Where the rest of the team is, from what its agents and the leader publish. It serves a robot that has no range sensor.
/// </summary>
internal sealed class Traffic
{
    /// <summary>A place is carried forward by its velocity until it has not been renewed for this many steps.</summary>
    private const int Hiccup = 3;

    /// <summary>After this many steps of silence a body is taken to have stopped, and is warned of.</summary>
    private const int Patience = 25;
    private readonly Formation _formation;
    private readonly int[] _positions;
    private readonly Drops _drops;

    /// <summary>The newest word of each, and the listener's step when it came.</summary>
    private readonly Dictionary<Address, (Whereabouts Said, long HeardAt)?> _known;
    private long? _firstStep;

    public Traffic(Formation formation, int id, Drops drops)
    {
        _formation = formation;
        _positions = [.. formation.Positions];
        _drops = drops;
        int count = formation.Controller.Safety.Distance is null ? -1 : formation.Followers.Count;
        _known = Enumerable.Range(0, count + 1)
            .Where(other => other != id && (other > 0 || formation.Leader is { HasBody: true }))
            .ToDictionary(other => new Address(other, other > 0 ? Subject.Position : Subject.Measurement), _ => ((Whereabouts, long)?)null);
    }

    public IEnumerable<Address> Addresses => _known.Keys;

    /// <summary>Takes in a packet, if it is for this, given the listener's newest measurement.</summary>
    public void Receive(Packet packet, Reading? own)
    {
        if (!_known.TryGetValue(packet.Address, out var last))
        {
            return;
        }

        Whereabouts? said = Fields.Read(packet, _drops, fields =>
            packet.Address.Agent > 0 ? Whereabouts.From(fields, _positions.Length) : OfLeader(fields, last?.Said));
        bool isOvertaken = said?.Run == last?.Said.Run && last?.Said.Step - said?.Step is >= 0 and <= Patience;
        if (said is { Body.IsValid: true } && (own is null || said.Run == own.Run) && !isOvertaken)
        {
            _known[packet.Address] = (said, own?.Step ?? said.Step);
        }
    }

    /// <summary>Begins a run, or a new count of its steps.</summary>
    public void Restart(Reading own)
    {
        _firstStep = own.Step;
        foreach (Address address in _known.Keys.ToArray())
        {
            _known[address] = _known[address] is { Said: var said } && said.Run == own.Run ? (said, own.Step) : null;
        }
    }

    /// <summary>The bodies at a step. One that has fallen silent may have stopped anywhere on the way that it was going.</summary>
    public NearbyBody[] At(long step) => [.. _known.Values.OfType<(Whereabouts Said, long HeardAt)>().Select(news =>
    {
        // The sender's own step is the better age, unless its clock is another.
        long silence = step - news.HeardAt, age = news.HeardAt - news.Said.Step is >= -1 and <= Patience ? step - news.Said.Step : silence;
        NearbyBody body = news.Said.Body;
        Vec3 way = Math.Min(age, Patience) * _formation.Step * body.Velocity;
        return silence <= Hiccup
            ? body with { Position = body.Position + way }
            : new(body.Position + (0.5 * way)) { Radius = body.Radius + (way.Length / 2) };
    }).Where(body => body.IsValid)];

    /// <summary>Those whose places are not known at a step, for longer than a start or a hiccup explains.</summary>
    public int[] Unseen(long step) =>
        [.. _known.Where(one => step - (one.Value?.HeardAt ?? _firstStep) > Patience).Select(one => one.Key.Agent)];

    /// <summary>The leader sends only its state, so its velocity is a difference. The end of its run gives no place.</summary>
    private Whereabouts OfLeader(Fields fields, Whereabouts? last)
    {
        var reading = Reading.From(fields, _formation.States, _formation.Inputs);
        Vec3 position = reading.IsEnd ? new(double.NaN) : Vec3.At(reading.State, _positions);
        Vec3 velocity = last?.Run == reading.Run && reading.Step - last.Step is > 0 and <= Patience and var steps
            ? 1 / (steps * _formation.Step) * (position - last.Body.Position)
            : default;
        return new(reading.Run, reading.Step, new(position, velocity));
    }
}
