using System.Text.Json;
using System.Text.Json.Nodes;

namespace Phalanx.Cli.Tests;

/// <summary>
/// The files in Format1/ are as format 1 first wrote them. They must work for ever, so they are never regenerated.
/// </summary>
public sealed class CompatibilityTests : IDisposable
{
    private static readonly string Fixtures = Path.Join(AppContext.BaseDirectory, "Format1");

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void TheScenarioRunsWithAllItsAttacks() => Assert.NotEqual("diverged", (string)Run()["status"]);

    [Fact]
    public void TheScenarioAndItsSavedControllersMeanWhatTheyMeant()
    {
        // The defence, the relay and the noise are left out, since they may be improved.
        JsonNode now = Run(
            "--set", "attack=[]", "--set", "noise.measurement=0", "--set", "defense.compensate=false", "--set", "controller.relay=false");
        JsonNode then = JsonNode.Parse(File.ReadAllText(Path.Join(Fixtures, "summary.json")));

        foreach (string figure in new[] { "initial_error", "steady_error", "cost", "peak_input" })
        {
            Assert.Equal(1, (double)now[figure] / (double)then[figure], 1e-6);
        }

        AssertKeepsMembers(then, now, "summary");
    }

    [Theory]
    [InlineData("scenario.toml", "format = ")]
    [InlineData("controller.json", "\"format\": ")]
    public void ANewerFormatIsRefused(string newer, string key)
    {
        foreach (string name in new[] { "scenario.toml", "controller.json" })
        {
            string text = File.ReadAllText(Path.Join(Fixtures, name));
            _folder.Write(name, name == newer ? text.Replace(key + "1", key + "2") : text);
        }

        var refusal = Invocation.Of("run", _folder["scenario.toml"], "--out", _folder["out"]);
        Assert.Equal(2, refusal.ExitCode);
        Assert.Matches($@"{newer}:\d+:\d+: this file is in format 2, and this Phalanx reads format 1\. Update Phalanx\.", refusal.Error);
    }

    private static void AssertKeepsMembers(JsonNode then, JsonNode now, string path)
    {
        static JsonValueKind? Kind(JsonNode node) =>
            node?.GetValueKind() is JsonValueKind.False ? JsonValueKind.True : node?.GetValueKind();

        Assert.True(then is null || Kind(then) == Kind(now), $"{path} has changed its type.");
        foreach ((string name, JsonNode member) in then as JsonObject ?? [])
        {
            Assert.True(now.AsObject().ContainsKey(name), $"{path}.{name} is gone.");
            AssertKeepsMembers(member, now[name], $"{path}.{name}");
        }

        if (then is JsonArray and [var first, ..] && now is JsonArray and [var firstNow, ..])
        {
            AssertKeepsMembers(first, firstNow, $"{path}[0]");
        }
    }

    private JsonNode Run(params string[] sets)
    {
        Invocation.Succeeds(["run", Path.Join(Fixtures, "scenario.toml"), "--out", _folder.Path, "--no-report", .. sets]);
        return _folder.Json("summary.json");
    }
}
