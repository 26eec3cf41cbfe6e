using System.Text.Json.Nodes;
using Phalanx.Files.Json;

namespace Phalanx.App.Runs;

/// <summary>The likeliest reason why a run did not settle, in the words that the terminal, the page and summary.json all use.</summary>
/// <param name="Cause">A stable word for scripts.</param>
/// <param name="Why">What was found.</param>
/// <param name="Remedy">What to change, by its key.</param>
internal sealed record Diagnosis(string Cause, string Why, string Remedy)
{
    /// <summary>The remedy as assignments for --set, where it can be put so.</summary>
    public IReadOnlyList<string> Settings { get; init; } = [];

    public string Advice =>
        Settings.Count == 0 ? Remedy : $"{Remedy} For example: {string.Join(' ', Settings.Select(setting => $"--set {setting}"))}";

    public JsonObject ToJson() => new() { ["cause"] = Cause, ["why"] = Why, ["try"] = Advice, ["settings"] = JsonText.Texts(Settings) };
}
