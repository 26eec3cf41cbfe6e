using System.Text.Json.Nodes;
using Phalanx.Control;
using Phalanx.Files.Json;

namespace Phalanx.Files;

/// <summary>A controller's report, as summary.json and the C interface give it.</summary>
internal static class ReportJson
{
    public static JsonObject Of(ControllerReport agent, IReadOnlyList<string> states) => new()
    {
        ["id"] = agent.Id,
        ["weights"] = JsonText.Numbers(agent.Weights),
        ["grown"] = ControllerFile.ToJson(agent.Grown),
        ["start_cost"] = JsonText.Number(agent.StartCost),
        ["final_cost"] = JsonText.Number(agent.FinalCost),
        ["gain"] = JsonText.Rows(agent.Gain),
        ["alarm_time"] = JsonText.Number(agent.AlarmTime),
        ["alarms"] = Of(agent.Alarms),
        ["overpowered_time"] = JsonText.Number(agent.OverpoweredTime),
        ["late_declared_at"] = JsonText.Number(agent.Lateness?.DeclaredAt),
        ["earliest_time"] = JsonText.Number(agent.Lateness?.EarliestTime),
        ["interventions"] = agent.Interventions,
        ["no_safe_command_time"] = JsonText.Number(agent.NoSafeCommandTime),
        ["suspects"] = Of(agent.Suspects),
        ["accepted"] = agent.Accepted,
        ["rejected"] = agent.Rejected,
        ["fall_backs"] = agent.FallBacks,
        ["measured_windows"] = agent.MeasuredWindows,
        ["model_windows"] = agent.ModelWindows,
        ["refused_messages"] = agent.RefusedMessages,
        ["notes"] = JsonText.Texts(agent.Notes),
        ["model"] = ControllerFile.ToJson(agent.Model, states),
    };

    public static JsonArray Of(IEnumerable<Alarm> alarms) => new([.. alarms.Select(alarm => new JsonObject
    {
        ["kind"] = alarm.Kind.Name(),
        ["channel"] = alarm.Channel,
        ["start"] = JsonText.Number(alarm.Start),
        ["end"] = JsonText.Number(alarm.End),
    })]);

    public static JsonArray Of(IEnumerable<Suspect> suspects) =>
        new([.. suspects.Select(suspect => new JsonObject { ["from"] = suspect.From, ["time"] = JsonText.Number(suspect.Time) })]);
}
