using Phalanx.Control;
using Phalanx.Graphs;
using Phalanx.Numerics;
using Phalanx.Safety;

namespace Phalanx.Simulation;

/// <summary>One controller per follower in this process, each given its own measurement and its neighbours' messages.</summary>
internal sealed class LocalTeam : ITeam
{
    /// <summary>A team of this size shares its work space, and drops what lies unused once in so many steps.</summary>
    private const int LargeTeam = 32, StepsBetweenClearances = 256;
    private readonly World _world;
    private readonly Depot? _depot;
    private readonly LeaderBeacon _beacon;
    private readonly Surroundings? _surroundings;
    private readonly Member[] _members;
    private readonly AgentMessage[] _messages;
    private readonly Action<int> _observe;
    private readonly Action<int> _step;

    public LocalTeam(World world)
    {
        _world = world;
        Formation formation = world.Formation;
        _beacon = new(formation.States, formation.Inputs, formation.Step);
        _messages = new AgentMessage[world.Followers.Length + 1];
        _surroundings = Surroundings.Of(world);
        _depot = world.Followers.Length >= LargeTeam ? new() : null;
        _members = [.. world.Followers.Select(body => new Member(body, formation.CreateController(body.Id, _depot), world))];
        _observe = index => _messages[index + 1] = _members[index].Observe(_surroundings);
        _step = index => _members[index].Step(_messages, world.Step);
    }

    public void Command()
    {
        _messages[0] = _beacon.Announce(_world.Step, _world.Leader);
        _surroundings?.Update();
        _world.Workers.ForEach(_observe);
        _world.Workers.ForEach(_step);
        if (_world.Step % StepsBetweenClearances == 0)
        {
            _depot?.Clear();
        }
    }

    public AgentController ControllerAt(int index) => _members[index].Controller;

    /// <summary>What reached a follower at the last step, over each of its links.</summary>
    public IReadOnlyList<AgentMessage?> HeardBy(int index) => _members[index].Heard;

    private sealed class Member(FollowerBody body, AgentController controller, World world)
    {
        private readonly Briefing _briefing = new(world.Formation.Followers[body.Id - 1], controller.Setup);
        private readonly Link[] _links = [.. world.Graph.HeardBy(body.Id)];
        private readonly Channel?[] _channels = [.. world.Graph.HeardBy(body.Id).Select(link => Channel.Between(link.From, body, world))];
        private readonly AgentMessage?[] _heard = new AgentMessage?[world.Graph.HeardBy(body.Id).Count];
        private readonly List<NearbyBody> _nearby = [];

        public AgentController Controller => controller;

        public IReadOnlyList<AgentMessage?> Heard => _heard;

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
