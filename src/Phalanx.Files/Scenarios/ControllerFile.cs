using System.Text.Json.Nodes;
using Phalanx.Control;
using Phalanx.Files.Input;
using Phalanx.Files.Json;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Identification;

namespace Phalanx.Files.Scenarios;

/// <summary>The contents of controller.json: a controller for each follower, or one for all.</summary>
/// <param name="Model">The names of the states and inputs that the controllers were made for.</param>
/// <param name="Controllers">The controllers, in order of the followers' numbers.</param>
internal sealed record ControllerFile(Model Model, IReadOnlyList<SavedController> Controllers)
{
    public const string Name = "controller.json";
    public const int Version = 1;

    /// <summary>A model as controller.json and summary.json show it. Its features are the states, then their products.</summary>
    public static JsonObject? ToJson(IdentifiedModel? model, IReadOnlyList<string> states) => model is null ? null : With(new()
    {
        ["features"] = JsonText.Texts(
            states.Concat(model.Products.Select(factors => string.Join('*', factors.Select(Factors(states).ElementAt))))),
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
    ("lag", model.Lag > 0 ? JsonText.Number(model.Lag) : null));

    /// <summary>What a feature may multiply, as <see cref="IdentifiedModel.Products"/> numbers them.</summary>
    public static string[] Factors(IReadOnlyList<string> states) =>
        [.. states, .. states.Select(state => $"sin({state})"), .. states.Select(state => $"cos({state})")];

    /// <summary>The controller of a follower, numbered from 1.</summary>
    public SavedController For(int id) => Controllers[Controllers.Count == 1 ? 0 : id - 1];

    /// <summary>A warning if the plant that these controllers will drive has other names.</summary>
    public IEnumerable<string> NotesFor(Model plant)
    {
        string[] names = [.. Model.States, .. Model.Inputs];
        if (!names.SequenceEqual([.. plant.States, .. plant.Inputs]))
        {
            yield return $"The saved controllers were made for {Wording.List(names)}. They are matched to this plant by position.";
        }
    }

    public JsonObject ToJson() => new()
    {
        ["format"] = Version,
        ["states"] = JsonText.Texts(Model.States),
        ["inputs"] = JsonText.Texts(Model.Inputs),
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
    private static JsonObject Options<T>(Table table, T options) => With(
        [], [.. OptionKeys.Write(table, options).Select(key => (key.Name, JsonText.Of(key.Value)))]);

    private JsonObject ToJson(SavedController saved, int index) => With(
        new()
        {
            ["id"] = index + 1,
            ["kind"] = Keyword.Of(saved.Kind),
            ["critic"] = Options(ScenarioFormat.Critic, saved.Critic),
            ["weights"] = JsonText.Numbers(saved.Weights),
            ["linear_gain"] = JsonText.Rows(saved.Gain),
            ["R"] = JsonText.Numbers(saved.R),
            ["model"] = ToJson(saved.Model, Model.States),
        },
        ("cost", saved.Cost is { StateCost: null } cost ? Options(ScenarioFormat.Cost, cost) : null),
        ("coupling", JsonText.Number(saved.Coupling)),
        ("holding_input", saved.HoldingInput is { } holding ? JsonText.Numbers(holding) : null),
        ("left_out", saved.LeftOut.Count > 0 ? JsonText.Texts(saved.LeftOut.Select(j => Model.States[j])) : null));
}
