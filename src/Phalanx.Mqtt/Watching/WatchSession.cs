using Phalanx.Files.Scenarios;
using Phalanx.Mqtt.Protocol;
using Phalanx.Numerics;

namespace Phalanx.Mqtt.Watching;

/// <summary>
/// Listens to a whole team, without a network or a clock of its own, and puts every robot's steps on one tape. The tape's clock
/// starts as that of the first robot heard, and is kept by whichever is furthest on.
/// </summary>
internal sealed class WatchSession(Scenario scenario, Stream spool, Drops drops)
{
    /// <summary>No step takes fewer seconds, even in lockstep. So a wild number cannot stretch the recording without bound.</summary>
    private const double ShortestPace = 1e-4;

    /// <summary>The steps of a lockstep run that a watcher may miss at a stroke.</summary>
    private const int LongestLeap = 1000;

    private static readonly Subject[] OfAgents = [Subject.Measurement, Subject.Command, Subject.Status, Subject.Report];
    private (long Frame, double At)? _newest;

    public Scenario Scenario => scenario;

    /// <summary>The leader, and then the followers.</summary>
    public WatchedRobot[] Robots { get; } =
        [.. Enumerable.Range(0, scenario.Formation.Followers.Count + 1).Select(id => new WatchedRobot(id))];

    public Tape Tape { get; } = new(spool, scenario.Formation.Followers.Count + 1);

    /// <summary>The first and the last step in which a follower was measured; null if none was.</summary>
    public (long First, long Last)? Extent { get; private set; }

    public double? HeardAt => _newest?.At;

    /// <summary>Whether the leader has ended the run, or every follower that was heard has.</summary>
    public bool HasEnded =>
        Extent is not null && (Robots[0].HasEnded || Robots.Skip(1).All(robot => robot.HasEnded || robot.Reading is null));

    public bool HasAllReports => Robots.Skip(1).All(robot => robot.Report is not null);

    public IEnumerable<Address> Addresses =>
        Robots.Skip(1).SelectMany(robot => OfAgents.Select(subject => new Address(robot.Id, subject))).Append(new(0, Subject.Measurement));

    public void Receive(Packet packet, double now)
    {
        WatchedRobot robot = Robots[packet.Address.Agent];
        switch (packet.Address.Subject)
        {
            case Subject.Measurement when !HasEnded
                && Fields.Read(packet, drops, fields => ReadMeasurement(robot.Id, fields)) is { } reading:
                Measure(robot, reading, packet, now);
                break;
            case Subject.Command when Fields.Read(packet, drops, ReadCommand) is { } order:
                Command(robot, order, packet, now);
                break;
            case Subject.Status when Fields.Read(packet, drops, Status.From) is { } status:
                // A will may come after the next process has taken over.
                robot.Status = status.IsOnline || robot.Status is null || status.Instance == robot.Status.Instance ? status : robot.Status;
                break;
            case Subject.Report when Fields.Read(packet, drops, fields => FinalReport.From(fields, robot.Id, scenario.Model)) is { } report:
                robot.Report = report.Run == robot.Reading?.Run ? report : robot.Report;
                break;
        }
    }

    public Reading ReadMeasurement(int id, Fields fields) =>
        Reading.From(fields, scenario.Model.States.Count, scenario.Model.Inputs.Count, MeasuredBy(id));

    public Order ReadCommand(Fields fields) => Order.From(fields, scenario.Model.Inputs.Count);

    /// <summary>A follower's place at a measurement, as its agent takes it.</summary>
    public double[] OffsetOf(int id, Reading reading)
    {
        double[] offset = new double[reading.State.Length];
        scenario.Formation.Followers[id - 1].OffsetAt(Clock.TimeOf(reading.Step, scenario.Formation.Step), offset);
        return reading.Offset ?? offset;
    }

    /// <summary>The leader sends its whole state.</summary>
    private IReadOnlyList<int>? MeasuredBy(int id) => id == 0 ? null : scenario.Model.Measured;

    private double PaceOf(Reading reading) => Math.Max(reading.Pace ?? scenario.Formation.Step, ShortestPace);

    private void Measure(WatchedRobot robot, Reading reading, Packet packet, double now)
    {
        if (reading.IsEnd)
        {
            robot.HasEnded |= reading.Run == robot.Reading?.Run;
            return;
        }

        (long newest, double at) = _newest ?? (reading.Step, now);
        double position = newest + (reading.IsLockstep || robot.Reading?.IsLockstep == true ? 0 : (now - at) / PaceOf(reading));
        if (robot.Reading is null)
        {
            robot.Clock.Align(position - reading.Step);
        }
        else if (!reading.IsLockstep)
        {
            robot.Clock.Observe(reading.Step, position);
        }

        // A late one still belongs in its frame. An early one waits until its clock is understood.
        long frame = reading.Step + robot.Clock.Steps;
        bool isEarly = reading.IsLockstep
            ? frame - newest > LongestLeap + ((now - at) / ShortestPace)
            : frame > position && !robot.Clock.Fits(reading.Step, position);
        if (frame <= robot.Frame || isEarly || Tape.At(frame) is not { } slots)
        {
            if (!reading.IsLockstep)
            {
                Drop kind = isEarly ? Drop.Early : Drop.Stale;
                drops.Add(kind, packet.Address, $"it is for step {reading.Step}, after step {robot.Reading?.Step}");
            }

            return;
        }

        _newest = _newest is null || frame > newest ? (frame, now) : _newest;
        robot.Reading = reading;
        robot.Frame = frame;
        robot.HeardAt = now;
        robot.HasEnded = false;
        bool isWhole = MeasuredBy(robot.Id)?.All(j => double.IsFinite(reading.State[j])) ?? Dense.IsFinite(reading.State);
        if (isWhole && Dense.IsFinite(reading.Offset))
        {
            robot.First ??= reading;
            slots.Measurements[robot.Id] = packet.Payload;
            Extent = robot.Id == 0 ? Extent : (Math.Min(Extent?.First ?? frame, frame), Math.Max(Extent?.Last ?? frame, frame));
        }
    }

    private void Command(WatchedRobot robot, Order order, Packet packet, double now)
    {
        if (robot.Reading is { } reading && order.Run == reading.Run && order.Step <= reading.Step
            && Tape.At(order.Step + robot.Clock.Steps) is { } slots && slots.Commands[robot.Id] is null)
        {
            slots.Commands[robot.Id] = packet.Payload;
            robot.Commanded(order, now, PaceOf(reading));
        }
    }
}
