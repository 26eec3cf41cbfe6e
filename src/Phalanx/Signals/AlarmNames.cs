using System.Globalization;

namespace Phalanx.Control;

/// <summary>What alarms are called in files and on the screen.</summary>
internal static class AlarmNames
{
    public static string Name(this AlarmKind kind) => kind switch
    {
        AlarmKind.Sensor => "sensor",
        AlarmKind.Actuator => "actuator",
        _ => "link",
    };

    /// <summary>As in "sensor px" or "link from 2". An alarm from the network may name a channel that is not there.</summary>
    public static string Name(this Alarm alarm, IReadOnlyList<string> states, IReadOnlyList<string> inputs)
    {
        string number = alarm.Channel.ToString(CultureInfo.InvariantCulture);
        return alarm.Kind == AlarmKind.Link
            ? $"link from {number}"
            : $"{alarm.Kind.Name()} {(alarm.Kind == AlarmKind.Sensor ? states : inputs).ElementAtOrDefault(alarm.Channel) ?? number}";
    }
}
