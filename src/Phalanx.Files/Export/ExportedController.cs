using Phalanx.Control;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Models;
using Phalanx.Simulation;
using static System.FormattableString;

namespace Phalanx.Files.Export;

/// <summary>One follower's frozen controller as C: a header, its code, and a program that checks it against recorded periods.</summary>
internal sealed class ExportedController(string stem, int id)
{
    /// <summary>The recording is kept small enough for a microcontroller's flash.</summary>
    private const int MostPeriods = 300, FewestPeriods = 20, MostNumbers = 20_000;
    private const int VectorsInMessage = 6;

    /// <summary>What the names that all followers share begin with.</summary>
    public string Team { get; } = CText.Word(stem).ToLowerInvariant() is var word && word is [>= 'a', ..] ? word : $"team{word}";

    /// <summary>What this follower's files and functions are called.</summary>
    public string Name => $"{Team}_{id}";

    public IReadOnlyList<string> FileNames => [$"{Name}.h", $"{Name}.c", $"{Name}_check.c"];

    /// <summary>Why float will not do, once the texts are made; null if it will.</summary>
    public string? FloatObstacle { get; private set; }

    /// <summary>The text of each of <see cref="FileNames"/>.</summary>
    public IReadOnlyList<string> Texts(Scenario scenario, Rehearsal rehearsal)
    {
        Follower follower = rehearsal.Formation.Followers[id - 1];
        (AgentController controller, List<string> periods) = Record(rehearsal);
        AgentSetup setup = controller.Setup;
        string[] states = CText.Words(scenario.Model.States);
        PlantModel model = controller.Design.Model;
        ModelCode code = new(((CompiledPlant)follower.Plant).ToldInputMatrix, model, states, $"{Team}_state_");
        ControllerTables tables = new(controller, follower.Saved!, rehearsal.GainsOf(id), code);
        FloatLimits limits = new(rehearsal, controller, states);
        FloatObstacle = limits.Obstacle;
        Dictionary<string, string> words = new()
        {
            ["id"] = $"{id}",
            ["title"] = CText.Comment(scenario.Name),
            ["team"] = Team,
            ["TEAM"] = Team.ToUpperInvariant(),
            ["name"] = Name,
            ["NAME"] = Name.ToUpperInvariant(),
            ["states"] = $"{setup.States}",
            ["inputs"] = $"{setup.Inputs}",
            ["period"] = CText.Number(setup.Period),
            ["links"] = $"{setup.Neighbors.Count}",
            ["memory"] = $"{tables.Actuator.Max(input => input.WholeSteps) + 2}",
            ["degree"] = $"{tables.Degree}",
            ["neighbors"] = Wording.List(setup.Neighbors.Select(link => link.From == 0 ? "the leader" : $"follower {link.From}")),
            ["stages"] = Wording.List(Stages(controller, tables)),
            ["sensors"] = Sensors(rehearsal),
            ["enumerations"] = Enumeration("state", states) + "\n\n" + Enumeration("input", CText.Words(scenario.Model.Inputs)),
            ["numbers"] = tables.ToString(),
            ["rows"] = $"{code.Driven.Length}",
            ["g"] = Block(code.InputMatrix(id)),
            ["f"] = Block(code.Drift()),
            ["slopes"] = Block(code.Slopes()),
            ["float"] = FloatObstacle is null ? "A float is fine enough for the scenario's coordinates." : $"WARNING: {FloatObstacle}",
            ["tolerance"] = Wording.Literal(limits.Tolerance, "0.0e0"),
            ["fine"] = Wording.Literal(limits.DoubleTolerance, "0.0e0"),
            ["cause"] = FloatObstacle is null ? "" : $" The cause is that {FloatObstacle}",
            ["halves"] = CText.Braces(setup.Ranges.Select(range => range.HalfWidth)),
            ["periods"] = string.Join('\n', periods),
        };
        return [CText.Fill("controller.h", words), CText.Fill("controller.c", words), CText.Fill("check.c", words)];
    }

    /// <summary>Where the numbers come from, and so what the user must tell the scenario.</summary>
    public string Sensors(Rehearsal rehearsal) => Rehearsal.Filters(rehearsal.GainsOf(id))
        ? "are filtered, with the gains that suited the scenario's noise.measurement."
        : rehearsal.Formation.HasInexactReadings
            ? "are taken as they are, since no fixed filter did better on the scenario."
            : "are taken as exact. If yours are noisy, set noise.measurement and export again.";

    private static IEnumerable<string> Stages(AgentController controller, ControllerTables tables)
    {
        ControllerOptions options = controller.Options;
        (bool Has, string Name)[] stages =
        [
            (controller.Design.FixedGates is not null, "sensor gates"), (true, "estimator"), (options.Relays, "relay"),
            (true, "team error"), (true, "holding input"), (options.Compensates, "compensation"), (tables.Predicts, "prediction"),
            (true, "policy"), (true, "limits"),
        ];
        return stages.Where(stage => stage.Has).Select(stage => stage.Name);
    }

    private static string Block(IEnumerable<string> statements) => string.Join('\n', statements.Select(statement => $"    {statement}"));

    private static string Braces(ReadOnlySpan<double> values) => CText.Braces(values.ToArray());

    private static string Spell(AgentMessage message) =>
        Invariant($"{{{message.Sender}, {(message.HasRates ? 1 : 0)}, {message.Step}, {message.LeaderStep}, {message.NewsStep}, ")
        + $"{Braces(message.State)}, {Braces(message.Input)}, {Braces(message.Drift)}, {Braces(message.Correction)}, "
        + $"{Braces(message.LeaderState)}, {Braces(message.LeaderRate)}}}";

    private string Enumeration(string kind, IEnumerable<string> words) =>
        $"/* The place of each {kind}. */\nenum {{\n{string.Join(",\n", words.Select(word => $"    {Team}_{kind}_{word}"))}\n}};";

    private (AgentController Controller, List<string> Periods) Record(Rehearsal rehearsal)
    {
        AgentSetup setup = rehearsal.Formation.SetupOf(id);
        int numbers = setup.States * (2 + (VectorsInMessage * setup.Neighbors.Count));
        List<string> periods = [];
        AgentController? controller = null;
        rehearsal.Begin(Math.Clamp(MostNumbers / numbers, FewestPeriods, MostPeriods) - 1, (team, world) =>
        {
            FollowerBody body = world.Followers[id - 1];
            controller = team.ControllerAt(id - 1);
            string heard = string.Join(", ", team.HeardBy(id - 1).Select(message => Spell(message!)));
            periods.Add($"    {{{Braces(body.Reading)}, {Braces(body.Offset)}, {{{heard}}}, {Braces(body.Command)}}},");
        });
        return (controller!, periods);
    }
}
