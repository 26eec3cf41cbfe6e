using Phalanx.Control;
using Phalanx.Files.Export;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Files.Tests.Export;

/// <summary>Learns a scenario, exports its followers, and closes the loop through the compiled C.</summary>
internal sealed class ExportTrial
{
    private readonly string _folder;
    private readonly Rehearsal _rehearsal;
    private readonly ExportedController[] _exported;
    private readonly List<double> _commands;

    /// <summary>Beyond the first few followers, the rest stay in C#. A formation takes the place of the scenario's own.</summary>
    public ExportTrial(Scenario scenario, string folder, int mostCompiled = 2, Formation? formation = null)
    {
        formation ??= scenario.Formation;
        RunResult learned = Simulator.Run(formation, threads: 1, observe: null, default);
        _folder = folder;
        Follower[] frozen = [.. formation.Followers.Zip(learned.Controllers, (follower, saved) => follower with { Saved = saved })];
        Frozen = formation with { Followers = frozen };
        _rehearsal = new(Frozen);
        _exported = [.. frozen.Take(mostCompiled).Select((_, index) => new ExportedController("trial", index + 1))];
        _commands = Run(Rehearsed, world => new LocalTeam(world)).Commands;
        foreach ((string name, string text) in _exported.SelectMany(one => one.FileNames.Zip(one.Texts(scenario, _rehearsal))))
        {
            File.WriteAllText(Path.Join(folder, name), text);
        }
    }

    /// <summary>The examples that can be exported, which those with a typed law cannot.</summary>
    public static IEnumerable<string> ExampleNames =>
        Examples.Names.Where(name => ScenarioSource.FromExample(name).Load().Formation.Kind != ControllerKind.Custom);

    /// <summary>The team with what it learned, and with every stage.</summary>
    public Formation Frozen { get; }

    /// <summary>That team with the exported stages alone.</summary>
    public Formation Rehearsed => _rehearsal.Formation;

    /// <summary>The run of the C# controllers with the same stages.</summary>
    public RunResult Reference => _rehearsal.Result;

    public bool SuitsFloat => _exported.All(one => one.FloatObstacle is null);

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
        CompiledFollower[] compiled = Compile(isFloat);
        Flight flight = Fly(compiled, Rehearsed);
        Array.ForEach(compiled, one => one.Dispose());
        return (flight.Result, Flight.Distance(flight.Commands, _commands));
    }

    /// <summary>A run that the export has not seen, in which the first follower's readings may be spoiled at each step.</summary>
    public Flight Fly(CompiledFollower[] compiled, Formation formation, Action<long, double[]>? spoil = null) =>
        Run(formation, world => new MixedTeam(world, new LocalTeam(world), compiled, spoil));

    public CompiledFollower[] Compile(bool isFloat) =>
        [.. _exported.Select(one => new CompiledFollower(_folder, one.Name, Rehearsed, isFloat))];

    /// <summary>The same C in double, with its gates switched off.</summary>
    public CompiledFollower[] CompileWithoutGates()
    {
        string folder = Directory.CreateDirectory(Path.Join(_folder, "ungated")).FullName;
        foreach (string name in _exported.SelectMany(one => one.FileNames))
        {
            File.WriteAllText(Path.Join(folder, name), File.ReadAllText(Path.Join(_folder, name)).Replace("GATES 1", "GATES 0"));
        }

        return [.. _exported.Select(one => new CompiledFollower(folder, one.Name, Rehearsed, isFloat: false))];
    }

    private Flight Run(Formation formation, Func<World, ITeam> team)
    {
        World world = new(formation, threads: 1);
        List<double> commands = [];
        List<double[]> states = [];
        void Record(Snapshot snapshot)
        {
            states.Add([.. snapshot.Followers[0].State]);
            commands.AddRange(world.Followers.Take(_exported.Length)
                .SelectMany(body => body.Command.Zip(body.Ranges, (u, range) => u / range.HalfWidth)));
        }

        return new(Simulator.Run(world, team(world), Record, default), commands, states);
    }

    private sealed class MixedTeam(World world, LocalTeam local, CompiledFollower[] compiled, Action<long, double[]>? spoil) : ITeam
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

        private AgentMessage Observe(FollowerBody body, int index)
        {
            double[] readings = [.. body.Sense()];
            (index == 0 ? spoil : null)?.Invoke(world.Step, readings);
            return ControllerAt(index) is { } controller
                ? controller.Observe(_briefings[index].Measurement(world.Step, world.Time, readings, body.Offset, controller.Estimate))
                : compiled[index].Observe(world.Step, readings, body.Offset);
        }
    }
}
