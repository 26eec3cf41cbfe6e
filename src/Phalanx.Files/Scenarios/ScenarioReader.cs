using Phalanx.Analysis.Checks;
using Phalanx.Control;
using Phalanx.Files.Expressions;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;
using Phalanx.Graphs;
using Phalanx.Missions;
using Phalanx.Options;
using Phalanx.Safety;
using Phalanx.Simulation;

namespace Phalanx.Files.Scenarios;

/// <summary>
/// Builds a scenario from its source. Each part is read as far as the parts it needs are valid, to find all errors at once.
/// </summary>
internal sealed class ScenarioReader
{
    private const string Preface = "# The scenario as it ran, with every default filled in. \"auto\" is derived when it runs.\n";

    private readonly ScenarioSource _source;
    private readonly bool _needsPlant, _needsLeader;
    private readonly ErrorList _errors = new();
    private readonly Sections _sections;
    private readonly long _seed;
    private readonly Symbols _symbols;
    private readonly Binder _binder;
    private readonly MissionReader _missionReader;
    private readonly Mission _mission;
    private readonly Leader _leader;
    private readonly FollowerReader _followerReader;
    private readonly LawReader _lawReader;

    /// <summary>Reads what the followers rest on: the names, the mission and the leader.</summary>
    private ScenarioReader(ScenarioSource source, bool needsPlant, bool needsLeader)
    {
        (_source, _needsPlant, _needsLeader) = (source, needsPlant, needsLeader);
        _sections = new(source.Root, _errors);
        _sections.Top.Require("format");
        _sections.Top.Default("name", new TextNode(default, source.Stem));
        CheckTime(_sections[ScenarioFormat.Time]);
        _seed = (long)(_sections.Top.Number("seed") ?? 0);
        Model model = ModelReader.Read(_sections[ScenarioFormat.Model]) ?? throw _errors.ToException();
        int count = (int)(_sections[ScenarioFormat.Followers].Number("count") ?? throw _errors.ToException());
        _symbols = Declare(count);
        _binder = new(_symbols, model, count);
        _missionReader = new(_sections, _binder, source.Files, _errors);
        _mission = _missionReader.Read();
        _leader = ReadLeader(_sections[ScenarioFormat.Leader], _binder, needsPlant || needsLeader || !_mission.IsEmpty);
        _followerReader = new(_sections, _binder, _leader, needsPlant, needsDrift: source.Outside.Physics is null);
        _lawReader = new(_sections[ScenarioFormat.Controller], _symbols, _binder);
    }

    public static Scenario Read(ScenarioSource source, bool needsPlant, bool needsLeader = false) =>
        new ScenarioReader(source, needsPlant, needsLeader).Read();

    private static IEnumerable<string> NotesOnPhysics(Formation formation, Section coupling)
    {
        yield return "The followers were moved by outside physics, whose equations are not known, so nothing is certified.";
        if (coupling.Given.Any() || formation.HasProcessNoise || formation.Followers.Any(follower => follower.Plant.Disturbances > 0))
        {
            yield return "followers.disturbance, noise.process and [coupling] do not act on outside physics.";
        }
    }

    private static void CheckTime(Section time)
    {
        time.Require("duration");
        time.Require("step");
        double? periods = time.Number("duration") / time.Number("step");
        if (periods < 1)
        {
            time.Fail("step", "is longer than time.duration. Shorten the step, or lengthen the run.");
        }
        else if (periods * time.Number("substeps") is > ScenarioLimits.Steps and var steps)
        {
            time.Fail(
                "duration",
                $"takes {Wording.Number(steps, 3)} steps, above the limit of {Wording.Count(ScenarioLimits.Steps, "step")}. "
                + "Shorten it, or lengthen time.step.");
        }
    }

    private static Leader ReadLeader(Section leader, Binder binder, bool needsPlant)
    {
        var origin = new double[binder.States.Count];
        leader.Default("initial", ListNode.Of(origin));
        Term[]? start = binder.Vector(leader, "initial", binder.States, Dependence.Time);
        double[] initial = (start is null ? null : Binder.Values(leader, "initial", new FixedValues(start), follower: 0)) ?? origin;
        Term[]? rates = needsPlant && leader.Items("drift") is not []
            ? binder.Vector(leader, "drift", binder.States, Dependence.Time | Dependence.State)
            : null;
        if (Binder.Compile(leader, "drift", rates) is not { } kernel)
        {
            return new Leader(initial);
        }

        Evaluator drift = kernel.For(0);
        return new Leader(initial, (time, state, rate) => drift.Evaluate(time, state, [], rate));
    }

    private Scenario Read()
    {
        (Formation formation, ControllerFile? saved) = ReadFormation();
        formation = Complete(formation);
        Section controller = _sections[ScenarioFormat.Controller];
        bool hasInformedGain =
            ControllerReader.AsksForInformedGain(controller) && saved is null && ControllerKinds.TakesGain(formation.Controller.Kind);
        formation = hasInformedGain && !_needsLeader ? Inform(formation, controller) : formation;
        bool isInputMatrixHidden = formation.Followers.Any(one => one.NominalInputMatrix is not null);
        string[] privileges = _lawReader.Privilege(formation.Kind == ControllerKind.Custom, isInputMatrixHidden) is { } note ? [note] : [];
        (Outside outside, Sections sections) = (_source.Outside, _sections);
        string preface = Preface + string.Concat(outside.Functions.Select(function =>
            $"# It ran with {Wording.Printable(function)}, a function that this file does not hold.\n"));
        string FilledIn() => preface + TomlWriter.Document(sections.Filled());
        return new Scenario(sections.Top.Text("name")!, _binder.Model, outside.ApplyTo(formation), FilledIn, _source.Files)
        {
            IsInformed = hasInformedGain || privileges.Length > 0,
            Saved = saved,
            HasDraws = _symbols.HasDraws,
            Notes =
            [
                .. _binder.Model.NotesOn(saved), .. TimeScaleNote.For(formation.Followers), .. AttackReader.Notes(formation),
                .. _missionReader.Notes(_mission, formation), .. privileges,
                .. outside.Physics is null ? [] : NotesOnPhysics(formation, sections[ScenarioFormat.Coupling]),
            ],
        };
    }

    /// <summary>The formation as its tables give it. Throws every error found so far.</summary>
    private (Formation Formation, ControllerFile? Saved) ReadFormation()
    {
        Section time = _sections[ScenarioFormat.Time];
        Follower[]? followers = _followerReader.Read();
        Graph? graph = new GraphReader(_sections[ScenarioFormat.Graph], time, _binder).Read();
        Coupling? coupling = _needsPlant && followers is not null && _source.Outside.Physics is null
            ? CouplingReader.Read(_sections[ScenarioFormat.Coupling], time, _symbols, _binder)
            : null;
        int[]? velocities = followers?.Any(follower => follower.Headway > 0) == true ? _followerReader.Velocities() : [];
        Attack[] attacks = _needsPlant ? AttackReader.Read(_sections.All(ScenarioFormat.Attack), _binder) : [];
        var hardware = new HardwareReader(_sections, _binder, _errors);
        (Actuator actuator, Sensor sensor, double[]? noise, double[]? processNoise) = hardware.Read();
        double[]? tolerance = HardwareReader.OneOrEach(_sections[ScenarioFormat.Metrics], "tolerance", _binder.States);
        ControllerFile? saved = ControllerReader.ReadSaved(_sections[ScenarioFormat.Controller], _binder, _source.Files, _errors);
        (Func<AgentSetup, IControlLaw>? law, Func<AgentSetup, ITrigger>? trigger) = _lawReader.Read();
        var cost = new CostReader(_sections[ScenarioFormat.Cost], _followerReader.Own, _binder, _errors);
        ControllerOptions options =
            ControllerReader.Read(_sections, _binder, cost, _followerReader.DisturbanceCounts, saved, _source.Outside.StandIn ?? law);
        SafetyOptions safety = options.Safety with { Obstacles = _missionReader.ReadObstacles(), Bounds = _missionReader.ReadBounds() };
        options = options with { Safety = safety, Trigger = trigger };
        AgentSetup trial = OptionTrial.Setup(_binder.States.Count, _binder.Inputs.Count);
        followers = followers?.Select((follower, k) => hardware.Equip(follower, k + 1) with
        {
            Cost = cost.Own(k + 1, trial with { Disturbances = follower.Plant.Disturbances }),
            Saved = saved?.For(k + 1),
        }).ToArray();
        if (_errors.Any || followers is null)
        {
            throw _errors.ToException();
        }

        var formation = new Formation
        {
            Duration = time.Number("duration")!.Value,
            Step = time.Number("step")!.Value,
            Substeps = (int)time.Number("substeps")!,
            Leader = _leader with { HasBody = _sections[ScenarioFormat.Leader]["body"] is FlagNode { Value: true } },
            Followers = followers,
            Graph = graph,
            Coupling = coupling,
            Velocities = velocities!,
            Angles = _binder.Model.Angles,
            Positions = _binder.Model.Positions,
            Measured = _binder.Model.Measured,
            Actuator = actuator,
            Sensor = sensor,
            Controller = options,
            Attacks = attacks,
            MeasurementNoise = noise,
            ProcessNoise = processNoise,
            SettlingRadius = _sections[ScenarioFormat.Metrics].Number("settling_radius")!.Value,
            Tolerance = tolerance,
            Seed = _seed,
        };
        return (formation, saved);
    }

    /// <summary>Sets the formation on its mission, and judges what only the whole of it shows.</summary>
    private Formation Complete(Formation formation)
    {
        if (_needsPlant && MemoryEstimate.Refusal(formation) is { } refusal)
        {
            _sections[ScenarioFormat.Followers].Fail("count", refusal);
            throw _errors.ToException();
        }

        // On robots, a follower without a given start may be anywhere.
        bool areStartsKnown = _needsPlant || !formation.Ids.Any(_followerReader.StartsInPlace);
        formation = _missionReader.Apply(_mission, formation, _followerReader);
        formation = Ways.DecideCaution(WithShiftedSlots(formation), areStartsKnown);
        if ((_needsPlant ? Observability.Lasting(formation) : Observability.Everywhere(formation)) is { } blind)
        {
            string problem = Observability.Explain(formation, blind, state => _binder.Model.States[state]);
            _sections[ScenarioFormat.Model].Fail("measured", problem);
            throw _errors.ToException();
        }

        return formation;
    }

    /// <summary>
    /// The library judges a team with leaders of its own or a headway. Under a headway, a follower that starts in place trails.
    /// </summary>
    private Formation WithShiftedSlots(Formation formation)
    {
        if (!formation.HasShiftedSlots)
        {
            return formation;
        }

        try
        {
            formation.Validate();
            formation.OptionsOf(formation.First).Validate(formation.SetupOf(formation.First));
        }
        catch (SettingException objection) when (objection.Key.Split('.') is [var table, .. var key])
        {
            _sections[ScenarioFormat.Find(table)!].Fail(key is [var name] ? name : "pinning", objection.Problem);
            throw _errors.ToException();
        }

        Slots slots = new(formation, formation.Graph!);
        double[] leader = formation.Leader!.Initial;
        Follower Trailing(Follower follower, int k) => !_followerReader.StartsInPlace(k + 1) ? follower : follower with
        {
            Initial = [.. slots.Behind(k + 1, leader).Select((origin, j) => follower.Initial[j] + (origin - leader[j]))],
        };
        return formation with { Followers = [.. formation.Followers.Select(Trailing)] };
    }

    private Symbols Declare(int count)
    {
        Section model = _sections[ScenarioFormat.Model], parameters = _sections[ScenarioFormat.Parameters];
        IReadOnlyList<Entry> written = (_source.Root[parameters.Table.Name] as TableNode)?.Entries ?? [];
        if (written.Count > ScenarioLimits.Parameters)
        {
            _errors.Add(
                written[ScenarioLimits.Parameters].Place,
                $"this is past the limit of {Wording.Count(ScenarioLimits.Parameters, "parameter")}.");
            throw _errors.ToException();
        }

        IEnumerable<Entry> checkedOnes =
            written.Select(entry => entry with { Value = parameters[entry.Name] ?? new FlagNode(entry.Place, false) });
        return new Symbols(
            [.. model.Items("states")!.Cast<TextNode>()], model.Items("inputs")!.Cast<TextNode>(), checkedOnes,
            LawReader.MemoryOf(_sections[ScenarioFormat.Controller]), count, _seed, _errors);
    }

    /// <summary>A process that only controls has left the plant out, so it reads the scenario whole for the gains' sake.</summary>
    private Formation Inform(Formation formation, Section controller)
    {
        try
        {
            SettingException.Require(
                _source.Outside.Physics is null, controller.Label("gain"), "cannot be worked out from outside physics. Give it as numbers");
            IReadOnlyList<Follower> informed = (_needsPlant ? InformedGain.ApplyTo(formation) : _source.Load().Formation).Followers;
            return formation with
            {
                Controller = formation.Controller with { Gain = null },
                Followers = [.. formation.Followers.Zip(informed, (follower, twin) => follower with { Gain = twin.Gain })],
            };
        }
        catch (SettingException objection) when (objection.Key == controller.Label("gain"))
        {
            controller.Fail("gain", objection.Problem);
        }
        catch (InputException e)
        {
            _errors.Add(e);
            controller.Fail("gain", "is worked out from the whole plant. Without that, give the gain as numbers.");
        }

        throw _errors.ToException();
    }
}
