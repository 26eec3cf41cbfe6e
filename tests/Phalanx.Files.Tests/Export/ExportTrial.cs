using Phalanx.Control;
using Phalanx.Files.Export;
using Phalanx.Files.Scenarios;
using Phalanx.Signals;
using Phalanx.Simulation;

namespace Phalanx.Files.Tests.Export;

/// <summary>Learns a scenario, exports its followers, and closes the loop through the compiled C.</summary>
internal sealed class ExportTrial
{
    private readonly string _folder;
    private readonly Rehearsal _rehearsal;
    private readonly ExportedController[] _exported;
    private readonly List<double> _commands = [];

    /// <summary>Beyond the first few followers, the rest stay in C#.</summary>
    public ExportTrial(Scenario scenario, string folder, int mostCompiled = 2)
    {
        Formation formation = scenario.Formation;
        Learned = Simulator.Run(formation, threads: 1, observe: null, default);
        _folder = folder;
        Follower[] frozen = [.. formation.Followers.Zip(Learned.Controllers, (follower, saved) => follower with { Saved = saved })];
        Frozen = formation with { Followers = frozen };
        _rehearsal = new(Frozen);
        _exported = [.. frozen.Take(mostCompiled).Select((_, index) => new ExportedController("trial", index + 1))];
        Run(world => new LocalTeam(world), _commands);
        foreach ((string name, string text) in _exported.SelectMany(one => one.FileNames.Zip(one.Texts(scenario, _rehearsal))))
        {
            File.WriteAllText(Path.Join(folder, name), text);
        }
    }

    /// <summary>The examples that can be exported, which those with a typed law cannot.</summary>
    public static IEnumerable<string> ExampleNames => Examples.Names.Where(name => !Examples.Text(name).Contains("kind = \"custom\""));

    public RunResult Learned { get; }

    /// <summary>The team with what it learned, and with every stage.</summary>
    public Formation Frozen { get; }

    /// <summary>The run of the C# controllers with the same stages.</summary>
    public RunResult Reference => _rehearsal.Result;

    public string Code => File.ReadAllText(Path.Join(_folder, _exported[^1].FileNames[1]));

    /// <summary>Builds and runs the last follower's own check, under the sanitisers.</summary>
    public string Check(bool isFloat)
    {
        const string Sanitisers = "-fsanitize=address,undefined -fno-sanitize-recover=all";
        CompiledFollower.Compile($"{Sanitisers} {string.Join(' ', _exported[^1].FileNames.Skip(1))} -o check", isFloat, _folder);
        return CompiledFollower.Run(Path.Join(_folder, "check"), "", _folder);
    }

    /// <summary>
    /// The whole run in C, and how far any command strays from that of the whole run in C#, as a share of half its range.
    /// </summary>
    public (RunResult Result, double Difference) Fly(bool isFloat)
    {
        List<double> commands = [];
        CompiledFollower[] compiled =
            [.. _exported.Select(one => new CompiledFollower(_folder, one.Name, _rehearsal.Formation, isFloat))];
        RunResult result = Run(world => new MixedTeam(world, new LocalTeam(world), compiled), commands);
        Array.ForEach(compiled, one => one.Dispose());
        return (result, commands.Zip(_commands, (a, b) => Math.Abs(a - b)).Max());
    }

    private RunResult Run(Func<World, ITeam> team, List<double> commands)
    {
        World world = new(_rehearsal.Formation, threads: 1);
        void Record(Snapshot _) => commands.AddRange(
            world.Followers.Take(_exported.Length).SelectMany(body => body.Command.Zip(body.Ranges, (u, range) => u / range.HalfWidth)));
        return Simulator.Run(world, team(world), Record, default);
    }

    private sealed class MixedTeam(World world, LocalTeam local, CompiledFollower[] compiled) : ITeam
    {
        private readonly LeaderBeacon _beacon = new(world.Formation.States, world.Formation.Inputs, world.Formation.Step);
        private readonly Briefing[] _briefings =
            [.. world.Formation.Followers.Select((follower, index) => new Briefing(follower, world.Formation.SetupOf(index + 1)))];
        private readonly (int From, Channel? Channel)[][] _links =
        [
            .. world.Followers.Select(body =>
                world.Graph.HeardBy(body.Id).Select(link => (link.From, Channel.Between(link.From, body, world))).ToArray()),
        ];

        public void Command()
        {
            AgentMessage[] sent = [_beacon.Announce(world.Step, world.Leader), .. world.Followers.Select(Observe)];
            foreach ((int index, FollowerBody body) in world.Followers.Index())
            {
                AgentMessage?[] heard =
                    [.. _links[index].Select(l => l.Channel is null ? sent[l.From] : l.Channel.Carry(sent[l.From], world.Step))];
                if (ControllerAt(index) is { } controller)
                {
                    controller.Step(heard).CopyTo(body.Command);
                }
                else
                {
                    compiled[index].Step(heard.OfType<AgentMessage>(), body.Command);
                }
            }
        }

        public AgentController? ControllerAt(int index) => index < compiled.Length ? null : local.ControllerAt(index);

        private AgentMessage Observe(FollowerBody body, int index) => ControllerAt(index) is { } controller
            ? controller.Observe(_briefings[index].Measurement(world.Step, world.Time, body.Sense(), body.Offset, controller.Estimate))
            : compiled[index].Observe(world.Step, body.Sense(), body.Offset);
    }
}
