using Phalanx.Control;

namespace Phalanx.Mqtt.Protocol;

/// <summary>Reads the alarms of a command or a report.</summary>
internal static class AlarmFields
{
    /// <summary>A kind that a later version may add is passed over.</summary>
    public static Alarm[] From(Fields fields) => !fields.Has("alarms") ? [] :
    [
        .. from alarm in fields.Inners("alarms")
           from kind in Enum.GetValues<AlarmKind>()
           where kind.Name() == alarm.Text("kind")
           select new Alarm(
               kind,
               (int)alarm.Whole("channel", most: int.MaxValue),
               alarm.Number("start") ?? throw new FormatException("an alarm has no 'start'"),
               alarm.Number("end")),
    ];
}
