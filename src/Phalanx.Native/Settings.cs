using System.Diagnostics.CodeAnalysis;
using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Files;
using Phalanx.Files.Input;
using Phalanx.Files.Json;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;
using Phalanx.Games;
using Phalanx.Graphs;
using Phalanx.Identification;
using Phalanx.Learning;
using Phalanx.Safety;

namespace Phalanx.Native;

/// <summary>The JSON that describes a controller to phalanx_create: its setup, then the options as a scenario's tables.</summary>
internal sealed class Settings
{
    private static readonly string[] Keys =
    [
        "states", "inputs", "input_limit", "input_range", "period", "id", "neighbors", "angles", "measured", "positions", "disturbances",
        "seed", "input_rate", "settling_radius", "controller", "cost", "critic", "learning", "defense", "safety", "obstacle",
    ];

    private static readonly Shape Count = Shape.Whole(0, int.MaxValue);
    private readonly Members _root;
    private readonly bool _hasNames;

    /// <exception cref="InputException">The text is not such JSON.</exception>
    public Settings(string json, KnownDrift? nominalDrift)
    {
        _root = new(JsonReader.Read(json, "settings"), "the settings");
        RequireKnown(_root, Keys);
        Node states =
            _root.Get("states", Shape.Either("a number of states, or their names", Shape.Whole(1, AgentSetup.MaxStates), Shape.Names));
        States = states is NumberNode count ? Numbered("x", (int)count.Value) : Names("states");
        Setup = ReadSetup() with { NominalDrift = nominalDrift };
        Inputs = _root.Find("inputs") is null ? Numbered("u", Setup.Inputs) : Names("inputs");
        SettingException.Require(Inputs.Length == Setup.Inputs, "inputs", $"must name {Setup.Inputs}, one per limit or range");
        _hasNames = states is ListNode;
        Options = ReadOptions();
    }

    public string[] States { get; }

    public string[] Inputs { get; }

    public AgentSetup Setup { get; }

    public ControllerOptions Options { get; }

    /// <summary>This follower's controller from a controller.json, which must be for the same states in the same order.</summary>
    public SavedController Pick(string saved)
    {
        ControllerFile file = ControllerFileReader.Read(JsonReader.Read(saved, ControllerFile.Name), _hasNames ? States : null);
        SettingException.Require(
            file.States.Count == States.Length && file.Inputs.Count == Inputs.Length,
            ControllerFile.Name,
            $"is for {file.States.Count} states and {file.Inputs.Count} inputs, and the settings have {States.Length} and {Inputs.Length}");
        return file.For(Setup.Id);
    }

    private static string[] Numbered(string stem, int count) => [.. Enumerable.Range(1, count).Select(k => $"{stem}{k}")];

    private static void RequireKnown(Members members, IEnumerable<string> keys)
    {
        if (members.Table.Entries.FirstOrDefault(entry => !keys.Contains(entry.Name)) is { } stray)
        {
            throw new InputException(
                stray.Place, $"{Wording.Quote(stray.Name)} is not a key of {members.Owner}. {Suggestion.For(stray.Name, keys)}");
        }
    }

    private static Link LinkOf(Node entry) => entry.ToNumbers() switch
    {
        [var from] => new((int)from),
        [var from, var weight] when double.IsInteger(from) => new((int)from, weight),
        _ => throw new InputException(entry.Place, "a neighbour must be its number, or [number, weight]."),
    };

    private static InputRange RangeOf(Node entry) => entry.ToNumbers() is [var low, var high]
        ? new(low, high)
        : throw new InputException(entry.Place, "a range must be [low, high].");

    private string[] Names(string key) => _root.Texts(key) is var names && ControllerFile.AreNames(names)
        ? names
        : throw new InputException(_root.Find(key)!.Place, $"{key} must be names that differ from each other, without a '*'.");

    private AgentSetup ReadSetup()
    {
        SettingException.Require(
            (_root.Find("input_limit") is null) != (_root.Find("input_range") is null),
            "input_limit",
            "or input_range is needed, not both");
        Shape neighbor = Shape.Either("an agent's number, or [number, weight]", Count, Shape.Numbers);
        return new()
        {
            States = States.Length,
            Period = _root.Get("period", Shape.Positive).ToNumbers()[0],
            InputLimit = _root.Optional("input_limit", Shape.Numbers)?.ToNumbers() ?? [],
            InputRange = Items("input_range", Shape.Numbers)?.Select(RangeOf).ToArray(),
            InputRate = _root.Optional("input_rate", Shape.List("a list of numbers", Shape.PositiveOrInfinite))?.ToNumbers(),
            Id = (int)(_root.Optional("id", Count)?.ToNumbers()[0] ?? 1),
            Neighbors = Items("neighbors", neighbor)?.Select(LinkOf).ToArray() ?? [new(0)],
            Angles = StatesOf("angles") ?? [],
            Measured = StatesOf("measured"),
            Positions = StatesOf("positions") ?? [],
            Disturbances = (int)(_root.Optional("disturbances", Count)?.ToNumbers()[0] ?? 0),
            SettlingRadius = _root.Optional("settling_radius", Shape.Positive)?.ToNumbers()[0],
            Seed = _root.Find("seed") is null ? 0 : _root.Whole("seed", 0, ScenarioLimits.Seed),
        };
    }

    private ControllerOptions ReadOptions()
    {
        // A file's name and an expression mean something only in a scenario.
        static Table Without(Table table, string name) => table with { Keys = [.. table.Keys.Where(key => key.Name != name)] };
        return (Part<ControllerOptions>(Without(OptionTables.Controller, "saved")) ?? new()) with
        {
            Cost = Part<CostOptions>(Without(OptionTables.Cost, "state_cost")) ?? ControllerOptions.UnsetCost,
            Critic = Part<CriticOptions>(OptionTables.Critic) ?? new(),
            Learning = Part<LearningOptions>(OptionTables.Learning) ?? new(),
            Defense = Part<DefenseOptions>(OptionTables.Defense) ?? new(),
            Safety = (Part<SafetyOptions>(OptionTables.Safety) ?? new()) with
            {
                Obstacles = [.. (_root.Optional("obstacle", Shape.Objects) as ListNode)?.Items.Select(ObstacleOf) ?? []],
                Bounds = OptionTables.BoundsOf((_root.Find("safety") as TableNode)?["bounds"], States),
            },
        };
    }

    private T? Part<[DynamicallyAccessedMembers(OptionKeys.Properties)] T>(Table table)
        where T : class, new()
    {
        if (_root.Find(table.Name) is not { } node)
        {
            return null;
        }

        Members part = _root.Of(node, table.Name);
        RequireKnown(part, table.Keys.Select(key => key.Name));
        return part.Options<T>(table);
    }

    private Obstacle ObstacleOf(Node node)
    {
        Members obstacle = _root.Of(node, "an obstacle");
        RequireKnown(obstacle, ["center", "radius"]);
        return new(obstacle.Numbers("center"), obstacle.Get("radius", Shape.NotNegative).ToNumbers()[0]);
    }

    private IReadOnlyList<Node>? Items(string key, Shape item) => (_root.Optional(key, Shape.List("a list", item)) as ListNode)?.Items;

    private int[]? StatesOf(string key) =>
        Items(key, Shape.Either("a state's name, or its place from 0", Shape.Whole(0, States.Length - 1), Shape.Choice(States)))
            ?.Select(state => state is TextNode name ? Array.IndexOf(States, name.Value) : (int)((NumberNode)state).Value).ToArray();
}
