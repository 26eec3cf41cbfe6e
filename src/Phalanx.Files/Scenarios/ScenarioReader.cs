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
internal static class ScenarioReader
{
    private const string Preface = "# The scenario as it ran, with every default filled in. \"auto\" is derived when it runs.\n";

    public static Scenario Read(ScenarioSource source, bool needsPlant, bool needsLeader = false)
    {
        var errors = new ErrorList();
        Outside outside = source.Outside;
        var sections = new Sections(source.Root, errors);
        Section top = sections.Top, time = sections[ScenarioFormat.Time];
        top.Require("format");
        top.Default("name", new TextNode(default, source.Stem));
        CheckTime(time);

        long seed = (long)(top.Number("seed") ?? 0);
        Model? model = ModelReader.Read(sections[ScenarioFormat.Model]);
        double? count = sections[ScenarioFormat.Followers].Number("count");
        if (model is null || count is null)
        {
            throw errors.ToException();
        }

        Symbols symbols = Declare(source, sections, (int)count, seed, errors);
        var binder = new Binder(symbols, model, (int)count);
        var missionReader = new MissionReader(sections, binder, source.Files, errors);
        Mission mission = missionReader.Read();
        Leader leader = ReadLeader(sections[ScenarioFormat.Leader], binder, needsPlant || needsLeader || !mission.IsEmpty);
        var followerReader = new FollowerReader(sections, binder, leader, needsPlant, needsDrift: outside.Physics is null);
        Follower[]? followers = followerReader.Read();
        Graph? graph = new GraphReader(sections[ScenarioFormat.Graph], time, binder).Read();
        Coupling? coupling = needsPlant && followers is not null && outside.Physics is null
            ? CouplingReader.Read(sections[ScenarioFormat.Coupling], time, symbols, binder)
            : null;
        int[]? velocities = followers?.Any(follower => follower.Headway > 0) == true ? followerReader.Velocities() : [];
        Attack[] attacks = needsPlant ? AttackReader.Read(sections.All(ScenarioFormat.Attack), binder) : [];
        var hardware = new HardwareReader(sections, binder, errors);
        (Actuator actuator, Sensor sensor, double[]? noise, double[]? processNoise) = hardware.Read();
        double[]? tolerance = HardwareReader.OneOrEach(sections[ScenarioFormat.Metrics], "tolerance", binder.States);
        Section controller = sections[ScenarioFormat.Controller];
        ControllerFile? saved = ControllerReader.ReadSaved(controller, binder, source.Files, errors);
        var lawReader = new LawReader(controller, symbols, binder);
        (Func<AgentSetup, IControlLaw>? law, Func<AgentSetup, ITrigger>? trigger) = lawReader.Read();
        var cost = new CostReader(sections[ScenarioFormat.Cost], followerReader.Own, binder, errors);
        ControllerOptions options =
            ControllerReader.Read(sections, binder, cost, followerReader.DisturbanceCounts, saved, outside.StandIn ?? law);
        SafetyOptions safety = options.Safety with { Obstacles = missionReader.ReadObstacles(), Bounds = missionReader.ReadBounds() };
        options = options with { Safety = safety, Trigger = trigger };
        AgentSetup trial = OptionTrial.Setup(model.States.Count, model.Inputs.Count);
        followers = followers?.Select((follower, k) => hardware.Equip(follower, k + 1) with
        {
            Cost = cost.Own(k + 1, trial with { Disturbances = follower.Plant.Disturbances }),
            Saved = saved?.For(k + 1),
        }).ToArray();
        if (errors.Any || followers is null)
        {
            throw errors.ToException();
        }

        var formation = new Formation
        {
            Duration = time.Number("duration")!.Value,
            Step = time.Number("step")!.Value,
            Substeps = (int)time.Number("substeps")!,
            Leader = leader with { HasBody = sections[ScenarioFormat.Leader]["body"] is FlagNode { Value: true } },
            Followers = followers,
            Graph = graph,
            Coupling = coupling,
            Velocities = velocities!,
            Angles = model.Angles,
            Positions = model.Positions,
            Measured = model.Measured,
            Actuator = actuator,
            Sensor = sensor,
            Controller = options,
            Attacks = attacks,
            MeasurementNoise = noise,
            ProcessNoise = processNoise,
            SettlingRadius = sections[ScenarioFormat.Metrics].Number("settling_radius")!.Value,
            Tolerance = tolerance,
            Seed = seed,
        };
        if (needsPlant && MemoryEstimate.Refusal(formation) is { } refusal)
        {
            sections[ScenarioFormat.Followers].Fail("count", refusal);
            throw errors.ToException();
        }

        // On robots, a follower without a given start may be anywhere.
        bool areStartsKnown = needsPlant || !Enumerable.Range(1, followers.Length).Any(followerReader.StartsInPlace);
        formation = missionReader.Apply(mission, formation, followerReader);
        formation = Ways.DecideCaution(WithShiftedSlots(formation, sections, followerReader, errors), areStartsKnown);
        if ((needsPlant ? Observability.Lasting(formation) : Observability.Everywhere(formation)) is { } blind)
        {
            sections[ScenarioFormat.Model].Fail("measured", Observability.Explain(formation, blind, state => model.States[state]));
            throw errors.ToException();
        }

        bool hasInformedGain = ControllerReader.AsksForInformedGain(controller) && saved is null && ControllerKinds.TakesGain(options.Kind);
        formation = hasInformedGain && !needsLeader ? Inform(formation, source, needsPlant, controller, errors) : formation;
        bool isInputMatrixHidden = followers.Any(one => one.NominalInputMatrix is not null);
        string[] privileges = lawReader.Privilege(formation.Kind == ControllerKind.Custom, isInputMatrixHidden) is { } note ? [note] : [];
        string preface = Preface + string.Concat(outside.Functions.Select(function =>
            $"# It ran with {Wording.Printable(function)}, a function that this file does not hold.\n"));
        return new Scenario(
            top.Text("name")!, model, outside.ApplyTo(formation), () => preface + TomlWriter.Document(sections.Filled()), source.Files)
        {
            IsInformed = hasInformedGain || privileges.Length > 0,
            Saved = saved,
            HasDraws = symbols.HasDraws,
            Notes =
            [
                .. model.NotesOn(saved), .. TimeScaleNote.For(formation.Followers), .. AttackReader.Notes(formation),
                .. missionReader.Notes(mission, formation), .. privileges, .. outside.Physics is null ? []
                    : NotesOnPhysics(formation, sections[ScenarioFormat.Coupling]),
            ],
        };
    }

    /// <summary>
    /// The library judges a team with leaders of its own or a headway. Under a headway, a follower that starts in place trails.
    /// </summary>
    private static Formation WithShiftedSlots(Formation formation, Sections sections, FollowerReader followers, ErrorList errors)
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
            sections[ScenarioFormat.Find(table)!].Fail(key is [var name] ? name : "pinning", objection.Problem + ".");
            throw errors.ToException();
        }

        Slots slots = new(formation, formation.Graph!);
        double[] leader = formation.Leader!.Initial;
        Follower Trailing(Follower follower, int k) => !followers.StartsInPlace(k + 1) ? follower
            : follower with
            {
                Initial =
                [.. slots.Behind(k + 1, leader).Select((origin, j) => follower.Initial[j] + (origin - leader[j]))]
            };
        return formation with { Followers = [.. formation.Followers.Select(Trailing)] };
    }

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

    private static Symbols Declare(ScenarioSource source, Sections sections, int count, long seed, ErrorList errors)
    {
        Section model = sections[ScenarioFormat.Model], parameters = sections[ScenarioFormat.Parameters];
        IReadOnlyList<Entry> written = (source.Root[parameters.Table.Name] as TableNode)?.Entries ?? [];
        if (written.Count > ScenarioLimits.Parameters)
        {
            errors.Add(
                written[ScenarioLimits.Parameters].Place,
                $"this is past the limit of {Wording.Count(ScenarioLimits.Parameters, "parameter")}.");
            throw errors.ToException();
        }

        IEnumerable<Entry> checkedOnes =
            written.Select(entry => entry with { Value = parameters[entry.Name] ?? new FlagNode(entry.Place, false) });
        return new Symbols(
            [.. model.Items("states")!.Cast<TextNode>()], model.Items("inputs")!.Cast<TextNode>(), checkedOnes,
            LawReader.MemoryOf(sections[ScenarioFormat.Controller]), count, seed, errors);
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

    /// <summary>A process that only controls has left the plant out, so it reads the scenario whole for the gains' sake.</summary>
    private static Formation Inform(Formation formation, ScenarioSource source, bool hasPlant, Section controller, ErrorList errors)
    {
        try
        {
            SettingException.Require(
                source.Outside.Physics is null, controller.Label("gain"), "cannot be worked out from outside physics. Give it as numbers");
            IReadOnlyList<Follower> informed = (hasPlant ? InformedGain.ApplyTo(formation) : source.Load().Formation).Followers;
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
            errors.Add(e);
            controller.Fail("gain", "is worked out from the whole plant. Without that, give the gain as numbers.");
        }

        throw errors.ToException();
    }
}
