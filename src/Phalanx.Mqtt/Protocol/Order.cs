using Phalanx.Control;
using Phalanx.Files;
using Phalanx.Safety;
using Phalanx.Simulation;

namespace Phalanx.Mqtt.Protocol;

/// <summary>What an agent says on its command topic.</summary>
/// <param name="Run">The run of the measurement that it answers.</param>
/// <param name="Step">The step of that measurement.</param>
/// <param name="Expires">The first step at which the robot must no longer apply it.</param>
/// <param name="Command">One number per input.</param>
internal sealed record Order(string Run, long Step, long Expires, double[] Command)
{
    public bool IsAlarmed { get; init; }

    /// <summary>Those that are on.</summary>
    public Alarm[] Alarms { get; init; } = [];

    /// <summary>Null for zeros.</summary>
    public double[]? AttackEstimate { get; init; }

    /// <summary>Null if they have not changed.</summary>
    public double[]? Weights { get; init; }

    public SafetyState SafetyState { get; init; }

    public string? Fault { get; init; }

    public bool IsDisarmed { get; init; }

    public string[] Warnings { get; init; } = [];

    public static Order From(Fields fields, int inputs)
    {
        long step = fields.Whole("step");
        return new(fields.Text("run") ?? "", step, fields.Whole("expires", step + 1), fields.FiniteNumbers("command", inputs))
        {
            IsAlarmed = fields.Flag("alarm"),
            Alarms = AlarmFields.From(fields),
            AttackEstimate = fields.Has("attack_estimate") ? fields.Numbers("attack_estimate", inputs) : null,
            Weights = fields.Has("weights") ? fields.Numbers("weights", null) : null,
            SafetyState = fields.Flag("no_safe_command") ? SafetyState.Braking
                : fields.Flag("intervention") ? SafetyState.Intervening
                : SafetyState.Clear,
            Fault = fields.Text("fault", Fields.LongestSentence),
            IsDisarmed = fields.Flag("disarmed"),
            Warnings = fields.Has("warnings") ? fields.Sentences("warnings") : [],
        };
    }

    /// <summary>Shows what it says of its controller. Weights of another length than the table has are passed over.</summary>
    public void CopyTo(RemoteReadout readout, int? weightCount)
    {
        readout.IsAlarmed = IsAlarmed;
        readout.SafetyState = SafetyState;
        readout.AttackEstimate = AttackEstimate ?? new double[Command.Length];
        readout.Weights = Weights is { } weights && (weightCount ?? weights.Length) == weights.Length ? weights : readout.Weights;
    }

    public byte[] ToPayload()
    {
        using Payload payload = new();
        payload.AddText("run", Run);
        payload.Add("step", Step);
        payload.Add("expires", Expires);
        payload.AddNumbers("command", Command);
        payload.Add("alarm", IsAlarmed);
        if (Alarms.Length > 0)
        {
            payload.AddJson("alarms", ReportJson.Of(Alarms));
        }

        payload.AddNumbers("attack_estimate", AttackEstimate);
        payload.AddNumbers("weights", Weights);
        payload.Add("intervention", SafetyState != SafetyState.Clear);
        payload.Add("no_safe_command", SafetyState == SafetyState.Braking);
        payload.AddText("fault", Fault);
        payload.Add("disarmed", IsDisarmed);
        payload.AddTexts("warnings", Warnings);
        return payload.Finish();
    }
}
