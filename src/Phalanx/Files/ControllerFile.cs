using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Nodes;
using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Files.Input;
using Phalanx.Files.Json;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Identification;

namespace Phalanx.Files;

/// <summary>
/// The contents of controller.json, as the tool writes and reads it: a controller for each follower, or one for all.
/// <code>SavedController saved = ControllerFile.Parse(File.ReadAllText("controller.json")).For(1);</code>
/// </summary>
public sealed class ControllerFile
{
    internal const string Name = "controller.json";
    internal const int Version = 1;

    /// <summary>Controllers, in order of the followers' numbers, for a machine whose states and inputs have these names.</summary>
    /// <exception cref="SettingException">There is no controller, a name cannot be stored, or the sizes disagree.</exception>
    public ControllerFile(IReadOnlyList<string> states, IReadOnlyList<string> inputs, IReadOnlyList<SavedController> controllers)
    {
        SettingException.Require(AreNames(states), "model.states", "must be names that differ from each other, without a '*'");
        SettingException.Require(AreNames(inputs), "model.inputs", "must be names that differ from each other, without a '*'");
        SettingException.Require(controllers.Count > 0, "controller.saved", "must hold at least one controller");
        SettingException.Require(
            controllers.All(saved => saved.Gain.Length == inputs.Count && saved.Gain.All(row => row.Length == states.Count)),
            "controller.saved",
            $"must be for {Wording.Count(states.Count, "state")} and {Wording.Count(inputs.Count, "input")}, as many as are named");
        States = [.. states];
        Inputs = [.. inputs];
        Controllers = [.. controllers];
    }

    /// <summary>The names of the states that the controllers were made for.</summary>
    public IReadOnlyList<string> States { get; }

    /// <summary>The names of the inputs.</summary>
    public IReadOnlyList<string> Inputs { get; }

    /// <summary>The controllers, in order of the followers' numbers.</summary>
    public IReadOnlyList<SavedController> Controllers { get; }

    /// <summary>Reads the text of a controller.json. Members that are not known are passed over.</summary>
    /// <exception cref="FormatException">It is damaged or of a newer format. The message has the line and the column.</exception>
    public static ControllerFile Parse(string json)
    {
        try
        {
            return ControllerFileReader.Read(JsonReader.Read(json.TrimStart('\uFEFF'), Name));
        }
        catch (InputException e)
        {
            throw new FormatException(e.Message, e);
        }
    }

    /// <summary>The controller of a follower, numbered from 1. A file's only controller serves every follower.</summary>
    /// <exception cref="SettingException">The file has none for that follower.</exception>
    public SavedController For(int id)
    {
        SettingException.Require(
            id >= 1 && (Controllers.Count == 1 || id <= Controllers.Count),
            "follower.id",
            $"must be from 1 to {Controllers.Count}, the number of saved controllers");
        return Controllers[Controllers.Count == 1 ? 0 : id - 1];
    }

    /// <summary>The text of a controller.json. A cost that is a delegate is left out.</summary>
    public string ToJsonString() => JsonText.Spell(ToJson());

    /// <summary>A feature is spelt as the names that it multiplies, joined by stars.</summary>
    internal static bool AreNames(IReadOnlyList<string> names) =>
        names.Distinct().Count() == names.Count && !names.Any(name => name.Contains('*'));

    /// <summary>A model as controller.json and summary.json show it. Its features are the states, then their products.</summary>
    internal static JsonObject? ToJson(IdentifiedModel? model, IReadOnlyList<string> states) => model is null ? null : With(new()
    {
        ["features"] = JsonText.Texts(FeatureNames.Of(model, states)),
        ["A"] = JsonText.Rows(model.A),
        ["B"] = JsonText.Rows(model.B),
        ["constant"] = JsonText.Numbers(model.Constant),
        ["center"] = JsonText.Numbers(model.Center),
        ["low"] = JsonText.Numbers(model.Low),
        ["high"] = JsonText.Numbers(model.High),
        ["extent"] = JsonText.Numbers(model.Extent),
        ["fit_error"] = JsonText.Number(model.FitError),
    },
    ("input_gain", model.InputGain is { } gains ? JsonText.Numbers(gains) : null),
    ("input_slopes", model.InputSlopes is { } slopes ? JsonText.Rows(slopes) : null),
    ("dead_time", model.Delay > 0 ? JsonText.Number(model.Delay) : null),
    ("lag", model.Lag > 0 ? JsonText.Number(model.Lag) : null),
    ("input_latencies", model.InputLatencies is { } latencies ? JsonText.Rows(latencies) : null));

    internal static JsonObject? ToJson(GrownTerms? grown) => grown is null ? null : new()
    {
        ["degree"] = grown.Degree,
        ["weights"] = JsonText.Numbers(grown.Weights),
        ["low"] = JsonText.Numbers(grown.Low),
        ["high"] = JsonText.Numbers(grown.High),
    };

    internal JsonObject ToJson() => new()
    {
        ["format"] = Version,
        ["states"] = JsonText.Texts(States),
        ["inputs"] = JsonText.Texts(Inputs),
        ["agents"] = new JsonArray([.. Controllers.Select(ToJson)]),
    };

    /// <summary>Adds those of the optional members that have a value.</summary>
    private static JsonObject With(JsonObject json, params (string Name, JsonNode? Value)[] members)
    {
        foreach ((string name, JsonNode? value) in members.Where(member => member.Value is not null))
        {
            json[name] = value;
        }

        return json;
    }

    /// <summary>An infinite option, which JSON cannot spell, is its default and is left out.</summary>
    private static JsonObject Options<[DynamicallyAccessedMembers(OptionKeys.Properties)] T>(Table table, T options) => With(
        [], [.. OptionKeys.Write(table, options).Select(key => (key.Name, JsonText.Of(key.Value)))]);

    private JsonObject ToJson(SavedController saved, int index) => With(
        new()
        {
            ["id"] = index + 1,
            ["kind"] = Keyword.Of(saved.Kind),
            ["critic"] = Options(OptionTables.Critic, saved.Critic),
            ["weights"] = JsonText.Numbers(saved.Weights),
            ["linear_gain"] = JsonText.Rows(saved.Gain),
            ["R"] = JsonText.Numbers(saved.R),
            ["model"] = ToJson(saved.Model, States),
        },
        ("grown", ToJson(saved.Grown)),
        ("cost", saved.Cost is { StateCost: null } cost ? Options(OptionTables.Cost, cost) : null),
        ("coupling", JsonText.Number(saved.Coupling)),
        ("holding_input", saved.HoldingInput is { } holding ? JsonText.Numbers(holding) : null),
        ("compensate", saved.Compensates ? true : null),
        ("left_out", saved.LeftOut.Count > 0 ? JsonText.Texts(saved.LeftOut.Select(j => States[j])) : null));
}
