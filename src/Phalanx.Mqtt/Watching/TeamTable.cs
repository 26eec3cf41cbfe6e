using Phalanx.Control;
using Phalanx.Files.Input;
using Phalanx.Mqtt.Protocol;
using Phalanx.Numerics;

namespace Phalanx.Mqtt.Watching;

/// <summary>The live table of a watched team.</summary>
internal static class TeamTable
{
    private const string Unknown = "-";
    private static readonly string[] Heading = ["robot", "step", "phase", "error", "alarm", "neighbours", "latency", "notes"];

    public static string[] Of(WatchSession session, double now)
    {
        string[][] rows = [Heading, .. session.Robots.Select(robot => Row(session, robot, now))];
        int[] widths = [.. Heading.Select((_, column) => rows.Max(row => row[column].Length))];
        return [.. rows.Select(row => Wording.Printable(string.Join("  ", row.Select((cell, k) => cell.PadRight(widths[k]))).TrimEnd()))];
    }

    private static string[] Row(WatchSession session, WatchedRobot robot, double now)
    {
        double patience = Math.Max(1, 3 * (robot.Reading?.Pace ?? session.Scenario.Formation.Step));
        bool isHeard = robot.Reading is not null && now - robot.HeardAt <= patience;
        Order? order = now - robot.CommandedAt <= patience ? robot.Order : null;
        Status? status = robot.Status;
        string?[] notes =
        [
            robot.HasEnded ? "ended"
                : robot.Reading is null ? "robot never heard"
                : isHeard ? null
                : $"robot silent for {(long)(now - robot.HeardAt)} s",
            (order?.Fault ?? status?.Fault) is { } fault ? $"FAULT: {fault}" : null,
            .. (order?.Alarms ?? []).Select(alarm => $"alarm: {alarm.Name(session.Scenario.Model.States, session.Scenario.Model.Inputs)}"),
            .. status is { IsOnline: true } ? status.Warnings : [],
        ];
        return
        [
            robot.Id == 0 ? "leader" : $"{robot.Id}",
            robot.Reading is { } reading ? $"{reading.Step}" : Unknown,
            robot.Id == 0 ? Unknown : status is null ? "no agent" : !status.IsOnline ? "offline" : status.Phase ?? "online",
            isHeard && DistanceOf(session, robot) is { } distance ? Wording.Number(distance, 3) : Unknown,
            order is null ? Unknown : order.IsAlarmed ? "ALARM" : "no",
            status is { IsOnline: true, Neighbors: [_, ..] neighbors } ? string.Join(", ", neighbors.Select(Describe)) : Unknown,
            order is not null && robot.Latency is { } latency ? FormattableString.Invariant($"{1000 * latency:F1} ms") : Unknown,
            string.Join("; ", notes.OfType<string>()),
        ];
    }

    private static string Describe(Contact contact) => contact switch
    {
        { Hearing: Hearing.Never } => $"{contact.Id} never heard",
        { Hearing: Hearing.Lost } => $"{contact.Id} lost",
        { ClockOffset: 0 } => $"{contact.Id} ok",
        _ => FormattableString.Invariant($"{contact.Id} ok (clock {contact.ClockOffset:+0;-0})"),
    };

    /// <summary>From its slot around the leader: in the model's positions or, if it names none, in all measured states.</summary>
    private static double? DistanceOf(WatchSession session, WatchedRobot robot)
    {
        if (robot.Id == 0 || robot.Reading is not { } own || session.Robots[0].Reading is not { } leader)
        {
            return null;
        }

        double[] offset = session.OffsetOf(robot.Id, own);
        IEnumerable<int> states = session.Scenario.Model.Positions is [_, ..] positions ? positions : Enumerable.Range(0, offset.Length);
        states = states.Except(session.Scenario.Formation.Unmeasured);
        return Dense.Norm([.. states.Select(j => session.Scenario.Formation.ErrorIn(j, own.State[j] - offset[j] - leader.State[j]))]);
    }
}
