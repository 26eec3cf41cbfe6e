using Phalanx.Control;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Mqtt.Protocol;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Mqtt.Watching;

/// <summary>
/// Shows a finished tape, step by step, to whatever records a simulated run. A robot that was not measured in a step is marked
/// so, and stands where it was last seen.
/// </summary>
internal sealed class Replay : ITeam
{
    /// <summary>Robots stop a little apart. One that is silent for longer than this at the end, in seconds, may be anywhere.</summary>
    private const double LongestLastSilence = 2;

    private readonly WatchSession _session;
    private readonly long _first;
    private readonly World _world;
    private readonly Drops _drops = new(new(), _ => { });
    private readonly RemoteReadout[] _readouts;
    private readonly (Order Order, long Until)?[] _held;
    private readonly long[] _missed, _lastMeasured;
    private readonly Dictionary<(int Id, string What), string> _events = [];

    /// <param name="session">One that has heard a follower.</param>
    public Replay(WatchSession session)
    {
        _session = session;
        (_first, long last) = session.Extent!.Value;
        Formation formation = session.Scenario.Formation;
        double duration = Clock.TimeOf(Math.Max(1, last - _first), formation.Step);
        Scenario = session.Scenario.Lasting(duration);
        _world = new(Scenario.Formation, threads: 1);
        _readouts = [.. session.Robots.Skip(1)
            .Select(robot => new RemoteReadout(formation.Inputs) { Weights = [.. Enumerable.Repeat(double.NaN, robot.WeightCount)] })];
        _held = new (Order, long)?[session.Robots.Length];
        _missed = new long[session.Robots.Length];
        _lastMeasured = new long[session.Robots.Length];
    }

    /// <summary>The scenario, as long as the recording.</summary>
    public Scenario Scenario { get; }

    /// <summary>The robots of which no state is known. With any, the team's error is unknown too.</summary>
    public string[] Unheard => [.. _session.Robots.Where(robot => robot.First is null).Select(robot => NameOf(robot.Id))];

    /// <summary>Whether every agent has reported, and on the weights that it sent during the run.</summary>
    public bool IsWhole => _session.Robots.Skip(1).All(robot => robot.Report?.Controller.Weights.Length == robot.WeightCount);

    public RunResult Run(Action<Snapshot> observe)
    {
        foreach (WatchedRobot robot in _session.Robots)
        {
            Place(robot.Id, robot.First ?? new(0, [.. Enumerable.Repeat(double.NaN, _world.Leader.Length)]));
        }

        bool[] unmeasured = new bool[_missed.Length];
        Snapshot snapshot = new(_world, this) { Unmeasured = unmeasured };
        Metrics? metrics = null;
        using IEnumerator<Frame> frames = _session.Tape.Play().GetEnumerator();
        bool hasMore = frames.MoveNext();
        Frame? FrameOf(long step)
        {
            while (hasMore && frames.Current.Step < _first + step)
            {
                hasMore = frames.MoveNext();
            }

            return hasMore && frames.Current.Step == _first + step ? frames.Current : null;
        }

        for (long step = 0; step <= Scenario.Formation.Steps; step++)
        {
            Frame? frame = FrameOf(step);
            Frame? next = FrameOf(step + 1);
            for (int id = 0; id < unmeasured.Length; id++)
            {
                Reading? ReadingIn(Frame? one) => Read(one?.Measurements[id], fields => _session.ReadMeasurement(id, fields));
                Reading? reading = ReadingIn(frame);
                unmeasured[id] = reading is null;
                _missed[id] += reading is null ? 1 : 0;
                _lastMeasured[id] = reading is null ? _lastMeasured[id] : step;
                Place(id, reading);
                if (id > 0)
                {
                    Order? order = Read(frame?.Commands[id], _session.ReadCommand);
                    Actuate(id, step, order, ReadingIn(next));
                }
            }

            _world.MoveTo(step);
            metrics ??= new(_world);
            metrics.Record();
            observe(snapshot);
        }

        RunResult result = AsFarAsSeen(metrics!.Result(failure: null)) with { Notes = [.. Notes()] };
        return FinalReport.AddTo(result, [.. _session.Robots.Skip(1).Select(robot => robot.Report)]);
    }

    public void Command() => throw new InvalidOperationException("A recording takes no commands.");

    public AgentController? ControllerAt(int index) => null;

    public RemoteReadout ReadoutAt(int index) => _readouts[index];

    private static string NameOf(int id) => id == 0 ? "the leader" : $"robot {id}";

    /// <summary>Nothing good is said of a team that was not seen to the end. What went wrong before then stands.</summary>
    private RunResult AsFarAsSeen(RunResult result)
    {
        Formation formation = Scenario.Formation;
        string[] silent = [.. _lastMeasured.Select((step, id) => (Id: id, Time: Clock.TimeOf(step, formation.Step)))
            .Where(last => formation.Duration - last.Time > Math.Max(LongestLastSilence, 2 * formation.Step))
            .Select(last => $"{NameOf(last.Id)} after {Wording.Number(last.Time)} s")];
        return silent.Length == 0 || result.Status is not (RunStatus.Settled or RunStatus.Unsettled) ? result : result with
        {
            Status = RunStatus.Unsettled,
            SettlingTime = null,
            HasSettledLate = false,
            HasCollided = null,
            HasMetDeadline = null,
            IsOutOfPlace = false,
            Silence = $"Nothing was measured of {Wording.List(silent)}.",
        };
    }

    private T? Read<T>(byte[]? payload, Func<Fields, T> read)
        where T : class => payload is null ? null : Fields.Read(new(default, payload), _drops, read);

    private void Place(int id, Reading? reading)
    {
        reading?.State.CopyTo(id == 0 ? _world.Leader : _world.Followers[id - 1].State, 0);
        if (reading is not null && id > 0)
        {
            _session.OffsetOf(id, reading).CopyTo(_world.Followers[id - 1].Offset, 0);
        }
    }

    /// <summary>The input is what the robot says it applied or, failing that, what the protocol had it hold.</summary>
    private void Actuate(int id, long step, Order? order, Reading? next)
    {
        FollowerBody body = _world.Followers[id - 1];
        if (order is not null)
        {
            _held[id] = (order, step + order.Expires - order.Step);
            order.CopyTo(_readouts[id - 1], _session.Robots[id].WeightCount);
            NoteEvents(id, order, Wording.Number(Clock.TimeOf(step, Scenario.Formation.Step)));
        }

        double[]? input = next?.Applied ?? (step < _held[id]?.Until ? _held[id]?.Order.Command : null);
        for (int l = 0; l < body.Command.Length; l++)
        {
            body.Command[l] = Math.Clamp(input?[l] ?? 0, body.Ranges[l].Low, body.Ranges[l].High);
        }
    }

    private void NoteEvents(int id, Order order, string time)
    {
        if (order.Fault is { } fault)
        {
            _events.TryAdd((id, "fault"), $"Agent {id} set a fault at {time} s: {Wording.Printable(fault)}.");
        }

        if (order.IsDisarmed)
        {
            _events.TryAdd((0, "disarmed"), $"The team was disarmed, first at {time} s.");
        }

        if (order.IsAlarmed && _session.Robots[id].Report is null)
        {
            _events.TryAdd((id, "alarm"), $"Agent {id} raised an alarm, first at {time} s.");
        }
    }

    private IEnumerable<string> Notes()
    {
        yield return "Recorded in the field: the states are the robots' own measurements, and nothing is certified.";
        foreach (string note in _events.Values)
        {
            yield return note;
        }

        string[] gaps = [.. _missed.Index().Where(one => one.Item > 0).Select(one => $"{one.Item} of {NameOf(one.Index)}")];
        if (gaps.Length > 0)
        {
            yield return $"Steps without a measurement: {Wording.List(gaps)}. They have no row in trajectory.csv; "
                + "the errors take such a robot to be where it was last seen.";
        }

        if (!_session.HasAllReports)
        {
            yield return "Not every agent sent its report, as it does when its robot ends the run, so the controllers are not saved here.";
        }
    }
}
