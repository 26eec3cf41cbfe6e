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
    public static JsonObject? ToJson(IdentifiedModel? model, IReadOnlyList<string> states) => model is null ? null : new()
    {
        ["features"] =
            JsonText.Texts(states.Concat(model.Products.Select(factors => string.Join('*', factors.Select(k => states[k]))))),
        ["A"] = JsonText.Rows(model.A),
        ["B"] = JsonText.Rows(model.B),
        ["constant"] = JsonText.Numbers(model.Constant),
        ["center"] = JsonText.Numbers(model.Center),
        ["low"] = JsonText.Numbers(model.Low),
        ["high"] = JsonText.Numbers(model.High),
        ["extent"] = JsonText.Numbers(model.Extent),
        ["fit_error"] = JsonText.Number(model.FitError),
    };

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
        ["agents"] = new JsonArray([.. Controllers.Select((saved, index) => new JsonObject
        {
            ["id"] = index + 1,
            ["kind"] = Keyword.Of(saved.Kind),
            ["critic"] = new JsonObject(
                OptionKeys.Write(ScenarioFormat.Critic, saved.Critic).Select(key =>
                    KeyValuePair.Create(key.Name, JsonText.Of(key.Value)))),
            ["weights"] = JsonText.Numbers(saved.Weights),
            ["linear_gain"] = JsonText.Rows(saved.Gain),
            ["R"] = JsonText.Numbers(saved.R),
            ["model"] = ToJson(saved.Model, Model.States),
        })]),
    };
}
