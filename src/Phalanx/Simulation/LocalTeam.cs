using Phalanx.Control;
using Phalanx.Graphs;
using Phalanx.Numerics;
using Phalanx.Safety;

namespace Phalanx.Simulation;

/// <summary>One controller per follower in this process, each given its own measurement and its neighbours' messages.</summary>
internal sealed class LocalTeam : ITeam
{
    /// <summary>A team of this size outgrows the cache. It shares work space, and drops what is unused once in so many steps.</summary>
    private const int LargeTeam = 32, StepsBetweenClearances = 256;
    private readonly World _world;
    private readonly Depot? _depot;
    private readonly LeaderBeacon _beacon;
    private readonly Surroundings? _surroundings;
    private readonly Member[] _members;
    private readonly AgentMessage[] _messages;

    /// <summary>Noted while each controller is in the cache.</summary>
    private readonly string?[] _faults;
    private readonly Footprint[] _observing;
    private readonly Footprint[] _acting;
    private readonly Action<int> _early;
    private readonly Action<int> _late;

    public LocalTeam(World world)
    {
        _world = world;
        Formation formation = world.Formation;
        _beacon = new(formation.States, formation.Inputs, formation.Step);
        _messages = new AgentMessage[world.Followers.Length + 1];
        _faults = new string?[world.Followers.Length];
        _surroundings = Surroundings.Of(world);
        _depot = world.Followers.Length >= LargeTeam ? new() : null;
        _members = [.. world.Followers.Select(body => new Member(body, formation.CreateController(body.Id, _depot), world))];
        _observing = _depot is null ? [] : [.. _members.Select(member => new Footprint(member.Observing()))];
        _acting = _depot is null ? [] : [.. _members.Select(member => new Footprint(member.Acting()))];
        Workers workers = world.Workers;
        Exchange[] parts =
            [.. Enumerable.Range(0, workers.Parts).Select(k => new Exchange(world.Graph, workers.StartOf(k), workers.StartOf(k + 1)))];
        _early = part => Take(parts[part].Early);
        _late = part => Take(parts[part].Late);
    }

    public void Command()
    {
        _messages[0] = _beacon.Announce(_world.Step, _world.Leader);
        _surroundings?.Update();
        _world.Workers.ForEachPart(_early);
        _world.Workers.ForEachPart(_late);
        if (_world.Step % StepsBetweenClearances == 0)
        {
            _depot?.Clear();
        }
    }

    public AgentController ControllerAt(int index) => _members[index].Controller;

    public string? FaultAt(int index) => _faults[index];

    /// <summary>What reached a follower at the last step, over each of its links.</summary>
    public IReadOnlyList<AgentMessage?> HeardBy(int index) => _members[index].Heard;

    private void Take(Exchange.Turn[] turns)
    {
        for (int k = 0; k < turns.Length; k++)
        {
            if (_depot is not null && k + 1 < turns.Length)
            {
                (turns[k + 1].Acts ? _acting : _observing)[turns[k + 1].Index].Fetch();
            }

            (int index, bool acts) = turns[k];
            if (acts)
            {
                _members[index].Step(_messages, _world.Step);
                _faults[index] = _members[index].Controller.Fault;
            }
            else
            {
                _messages[index + 1] = _members[index].Observe(_surroundings);
            }
        }
    }

    private sealed class Member(FollowerBody body, AgentController controller, World world)
    {
        private readonly Briefing _briefing = new(world.Formation.Followers[body.Id - 1], controller.Setup);
        private readonly Link[] _links = [.. world.Graph.HeardBy(body.Id)];
        private readonly Channel?[] _channels = [.. world.Graph.HeardBy(body.Id).Select(link => Channel.Between(link.From, body, world))];
        private readonly AgentMessage?[] _heard = new AgentMessage?[world.Graph.HeardBy(body.Id).Count];
        private readonly List<NearbyBody> _nearby = [];

        public AgentController Controller => controller;

        public IReadOnlyList<AgentMessage?> Heard => _heard;

        /// <summary>A controller makes the parts that observe first, then those that learn, and last those that watch and act.</summary>
        public IEnumerable<Footprint.Stretch> Observing() =>
            [new(controller, controller.Known?.Local ?? (object)this), new(this, _nearby), new(body, body.Command)];

        public IEnumerable<Footprint.Stretch> Acting() =>
            controller is { Known: { Perception.Estimator: var filter } known, Supervisor: { } supervisor }
                ? [new(controller, filter), new(filter.MidState, known.TrimEstimator), .. supervisor.AtRest(_nearby)]
                : [new(controller, _nearby)];

        public AgentMessage Observe(Surroundings? surroundings)
        {
            ReadOnlySpan<double> reading = body.Sense();
            AgentMessage message =
                controller.Observe(_briefing.Measurement(world.Step, world.Time, reading, body.Offset, controller.Estimate));
            if (surroundings is not null)
            {
                controller.Sense(surroundings.SeenBy(body.Id, reading, _nearby));
            }

            return message;
        }

        public void Step(AgentMessage[] messages, long step)
        {
            for (int k = 0; k < _links.Length; k++)
            {
                AgentMessage sent = messages[_links[k].From];
                _heard[k] = _channels[k] is { } channel ? channel.Carry(sent, step) : sent;
            }

            controller.Step(_heard).CopyTo(body.Command);
            body.AimAt(controller);
        }
    }
}
