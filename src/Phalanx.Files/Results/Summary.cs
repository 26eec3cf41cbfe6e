using System.Text.Json.Nodes;
using Phalanx.Analysis;
using Phalanx.Control;
using Phalanx.Files.Json;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Simulation;

namespace Phalanx.Files.Results;

/// <summary>Builds summary.json. It holds no path, date or timing, so the same run always gives the same bytes.</summary>
internal static class Summary
{
    public const string Name = "summary.json";
    public const int Version = 1;

    /// <summary>The summary of a run. Without a <paramref name="certification"/>, its certificates are null.</summary>
    public static JsonObject Of(Scenario scenario, RunResult result, Certification? certification = null) => new()
    {
        ["format"] = Version,
        ["name"] = scenario.Name,
        ["controller"] = Keyword.Of(scenario.Formation.Kind),
        ["frozen"] = scenario.Saved is not null,
        ["seed"] = scenario.Formation.Seed,
        ["status"] = Keyword.Of(result.Status),
        ["settling_time"] = JsonText.Number(result.SettlingTime),
        ["steady_error"] = JsonText.Number(result.SteadyError),
        ["initial_error"] = JsonText.Number(result.InitialError),
        ["cost"] = JsonText.Number(result.Cost),
        ["peak_input"] = JsonText.Number(result.PeakInput),
        ["position_error"] = JsonText.Number(result.PositionError),
        ["out_of_place"] = result.IsOutOfPlace,
        ["settled_late"] = result.HasSettledLate,
        ["met_deadline"] = result.HasMetDeadline,
        ["min_separation"] = JsonText.Number(result.MinSeparation?.Distance),
        ["closest_pair"] = result.MinSeparation is { } closest ? new JsonArray(closest.First, closest.Second) : null,
        ["closest_time"] = JsonText.Number(result.MinSeparation?.Time),
        ["min_clearance"] = JsonText.Number(result.MinClearance?.Distance),
        ["collided"] = result.HasCollided,
        ["near_miss"] = result.HasNearMiss,
        ["arrived"] = result.Arrived,
        ["alarms"] = result.Agents.Count > 0 ? result.Alarms : null,
        ["failure"] = result.Failure is not { } failure ? null : new JsonObject
        {
            ["agent"] = failure.Agent,
            ["time"] = JsonText.Number(failure.Time),
            ["message"] = failure.Message,
        },
        ["notes"] = JsonText.Texts(scenario.Notes.Concat(result.Notes)),
        ["certificate"] = CertificateJson.Of(certification?.Team),
        ["agents"] = new JsonArray([.. result.Agents.Select(agent => Of(agent, scenario.Model, result, certification))]),
        ["effort"] = JsonText.Number(result.Effort),
        ["informed"] = scenario.IsInformed,
        ["late_declared_at"] = JsonText.Number(result.Lateness?.DeclaredAt),
        ["earliest_time"] = JsonText.Number(result.Lateness?.EarliestTime),
        ["peak_speed"] = JsonText.Number(result.PeakSpeed),
        ["messages_sent"] = JsonText.Number(result.MessagesSent),
        ["amplification"] = JsonText.Number(result.Amplification),
        ["breach"] = result.Breach is not { } breach ? null : new JsonObject
        {
            ["agent"] = breach.Follower,
            ["state"] = breach.State is { } state ? scenario.Model.States[state] : null,
            ["value"] = JsonText.Number(breach.Value),
            ["limit"] = JsonText.Number(breach.Limit),
            ["time"] = JsonText.Number(breach.Time),
        },
    };

    private static JsonObject Of(ControllerReport agent, Model model, RunResult result, Certification? certification)
    {
        JsonObject json = ReportJson.Of(agent, model.States);
        json["cost"] = JsonText.Number(result.Costs[agent.Id - 1]);
        json["certificate"] = CertificateJson.Of(certification?.Followers.ElementAtOrDefault(agent.Id - 1));
        return json;
    }
}
