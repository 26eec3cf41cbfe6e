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
    private readonly AgentMessage?[] _messages;

    /// <summary>Noted while each controller is in the cache.</summary>
    private readonly (string? Fault, bool IsAlarmed)[] _statuses;
    private readonly Action<int> _early;
    private readonly Action<int> _late;

    public LocalTeam(World world)
    {
        _world = world;
        Formation formation = world.Formation;
        _beacon = new(formation.States, formation.Inputs, formation.Step);
        _messages = new AgentMessage[world.Followers.Length + 1];
        _statuses = new (string?, bool)[world.Followers.Length];
        _surroundings = Surroundings.Of(world);
        _depot = world.Followers.Length >= LargeTeam ? new() : null;
        _members = [.. world.Followers.Select(body => new Member(body, formation.CreateController(body.Id, _depot), world))];
        Workers workers = world.Workers;
        Exchange[] parts =
            [.. Enumerable.Range(0, workers.Parts).Select(k => new Exchange(world.Graph, workers.StartOf(k), workers.StartOf(k + 1)))];
        _early = part => Take(parts[part], 0, parts[part].FirstLate);
        _late = part => Take(parts[part], parts[part].FirstLate, parts[part].Turns.Length);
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

    public string? FaultAt(int index) => _statuses[index].Fault;

    public bool IsAlarmed(int index) => _statuses[index].IsAlarmed;

    public bool HasSent(int index) => _messages[index + 1] is not null;

    /// <summary>What reached a follower at the last step, over each of its links.</summary>
    public IReadOnlyList<AgentMessage?> HeardBy(int index) => _members[index].Heard;

    /// <summary>An agent's message is always the same object, and writing it again would cost other threads their cached copy.</summary>
    private static void Post(ref AgentMessage? place, AgentMessage? message)
    {
        if (place != message)
        {
            place = message;
        }
    }

    private void Take(Exchange part, int first, int end)
    {
        for (int turn = first; turn < end; turn++)
        {
            (int index, bool acts) = part.Turns[turn];
            Member member = _members[index];
            if (!acts)
            {
                Post(ref _messages[index + 1], member.Observe(_surroundings));
                continue;
            }

            member.Step(_messages, _world.Step);
            _statuses[index] = (member.Controller.Fault ?? _statuses[index].Fault, member.Controller.IsAlarmed);
        }
    }

    private sealed class Member(FollowerBody body, AgentController controller, World world)
    {
        private readonly Briefing _briefing = new(world.Formation.Followers[body.Id - 1], controller.Setup);
        private readonly Link[] _links = [.. world.Graph.HeardBy(body.Id)];
        private readonly Channel?[] _channels = [.. world.Graph.HeardBy(body.Id).Select(link => Channel.Between(link.From, body, world))];
        private readonly AgentMessage?[] _heard = new AgentMessage?[world.Graph.HeardBy(body.Id).Count];
        private readonly double[] _weights = world.Graph.Schedule is null ? [] : new double[world.Graph.HeardBy(body.Id).Count];
        private readonly List<NearbyBody> _nearby = [];
        private Footprint? _footprint;

        public AgentController Controller => controller;

        public IReadOnlyList<AgentMessage?> Heard => _heard;

        /// <summary>The message that it sends, if any.</summary>
        public AgentMessage? Observe(Surroundings? surroundings)
        {
            _footprint?.FetchToObserve();
            ReadOnlySpan<double> reading = body.Sense();
            Measurement measurement = _briefing.Measurement(world.Step, world.Time, reading, body.Offset, controller.Estimate);
            for (int k = 0; k < _weights.Length; k++)
            {
                _weights[k] = world.Graph.WeightAt(body.Id, _links[k], world.Time);
            }

            AgentMessage message = controller.Observe(measurement with { LinkWeights = _weights });
            if (_footprint is null && world.Followers.Length >= Footprint.SmallestTeam)
            {
                _footprint = new(controller, message, (this, _nearby));
            }

            if (surroundings is not null && controller.Options.Safety.IsOn)
            {
                controller.Sense(surroundings.SeenBy(body.Id, reading, _nearby));
            }

            return controller.IsSending ? message : null;
        }

        public void Step(AgentMessage?[] messages, long step)
        {
            _footprint?.FetchToAct();
            for (int k = 0; k < _links.Length; k++)
            {
                AgentMessage? sent = _weights.Length > 0 && _weights[k] == 0 ? null : messages[_links[k].From];
                Post(ref _heard[k], _channels[k] is { } channel ? channel.Carry(sent, step) : sent);
            }

            Dense.Copy(body.Command, controller.Step(_heard));
            body.AimAt(controller);
        }
    }
}
