using Phalanx.Control;
using Phalanx.Files;
using Phalanx.Files.Json;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Mqtt.Protocol;

/// <summary>What an agent says on its report topic when a run ends.</summary>
internal sealed record FinalReport(string Run, ControllerReport Report, SavedController Controller)
{
    public static FinalReport From(Fields fields, int id, Model model)
    {
        SavedController saved = model.ReadController(fields.Inner("controller").Json);
        int Count(string name) => (int)fields.Whole(name, most: int.MaxValue);
        ControllerReport report = new()
        {
            Id = id,
            Weights = saved.Weights,
            Grown = saved.Grown,
            StartCost = fields.Number("start_cost"),
            FinalCost = fields.Number("final_cost"),
            Model = saved.Model,
            Gain = fields.Rows("gain", model.Inputs.Count, model.States.Count),
            AlarmTime = fields.Number("alarm_time"),
            Alarms = AlarmFields.From(fields),
            OverpoweredTime = fields.Number("overpowered_time"),
            Lateness = fields.Number("late_declared_at") is { } declared
                ? new(declared, fields.Number("earliest_time") ?? double.PositiveInfinity)
                : null,
            Suspects = fields.Has("suspects") ? [.. fields.Inners("suspects").Select(SuspectFrom)] : [],
            Interventions = fields.Has("interventions") ? fields.Whole("interventions") : 0,
            NoSafeCommandTime = fields.Number("no_safe_command_time"),
            Accepted = Count("accepted"),
            Rejected = Count("rejected"),
            FallBacks = Count("fall_backs"),
            MeasuredWindows = Count("measured_windows"),
            ModelWindows = Count("model_windows"),
            RefusedMessages = fields.Whole("refused_messages"),
            Notes = fields.Sentences("notes"),
        };
        return new(fields.Text("run") ?? "", report, saved);
    }

    /// <summary>A run's result with what its agents reported. The controllers are kept only if all of them did.</summary>
    public static RunResult AddTo(RunResult result, FinalReport?[] reports) => result with
    {
        Agents = [.. reports.OfType<FinalReport>().Select(report => report.Report)],
        Controllers = reports.Contains(null) ? [] : [.. reports.Select(report => report!.Controller)],
    };

    public byte[] ToPayload(Model model)
    {
        using Payload payload = new();
        payload.AddText("run", Run);
        payload.AddJson("gain", JsonText.Rows(Report.Gain));
        payload.Add("start_cost", Report.StartCost);
        payload.Add("final_cost", Report.FinalCost);
        payload.Add("alarm_time", Report.AlarmTime);
        payload.AddJson("alarms", ReportJson.Of(Report.Alarms));
        payload.Add("overpowered_time", Report.OverpoweredTime);
        payload.Add("late_declared_at", Report.Lateness?.DeclaredAt);
        payload.Add("earliest_time", Report.Lateness?.EarliestTime);
        payload.AddJson("suspects", ReportJson.Of(Report.Suspects));
        payload.Add("interventions", Report.Interventions);
        payload.Add("no_safe_command_time", Report.NoSafeCommandTime);
        payload.Add("accepted", Report.Accepted);
        payload.Add("rejected", Report.Rejected);
        payload.Add("fall_backs", Report.FallBacks);
        payload.Add("measured_windows", Report.MeasuredWindows);
        payload.Add("model_windows", Report.ModelWindows);
        payload.Add("refused_messages", Report.RefusedMessages);
        payload.AddJson("notes", JsonText.Texts(Report.Notes));
        payload.AddJson("controller", model.FileOf([Controller]).ToJson());
        return payload.Finish();
    }

    private static Suspect SuspectFrom(Fields fields) => new(
        (int)fields.Whole("from", most: int.MaxValue), fields.Number("time") ?? throw new FormatException("a suspect has no 'time'"));
}
