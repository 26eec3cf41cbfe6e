using System.Text;
using Phalanx.Mqtt.Protocol;
using Phalanx.Mqtt.Tests.Support;
using Phalanx.Mqtt.Watching;
using Phalanx.Simulation;

namespace Phalanx.Mqtt.Tests;

public sealed class WatchTests : IDisposable
{
    private readonly MemoryStream _spool = new();
    private readonly Field _field = new() { Latency = 3 };
    private readonly WatchSession _watch;

    public WatchTests()
    {
        _watch = new(_field.Scenario, _spool, new(new(), _ => { }));
        _field.Tap = Hear;
    }

    public void Dispose() => _spool.Dispose();

    [Fact]
    public void RobotsOnTheirOwnClocksAreRecordedSideBySideThroughARestart()
    {
        _field.Robots[0].Boot = -5000;
        _field.Robots[2].Boot = -70;
        List<(double X, double Applied, double Leader)> truth = [];
        for (int step = 0; step < 600; step++)
        {
            if (step == 300)
            {
                _field.Reboot(2, 2);
            }

            double x = _field.Robots[2].X, leader = _field.Path(_field.Now).X;
            _field.Run(Field.Period);
            truth.Add((x, _field.Robots[2].Applied, leader));
        }

        List<long> missed = [];
        RunResult result = new Replay(_watch).Run(snapshot =>
        {
            (double x, double applied, double leader) = truth[(int)snapshot.Step];
            Assert.Equal(leader, snapshot.Leader[0]);
            if (snapshot.Unmeasured[2])
            {
                missed.Add(snapshot.Step);
            }
            else if (snapshot.Step is not (299 or 599))
            {
                Assert.Equal((x, applied), (snapshot.Followers[1].State[0], snapshot.Followers[1].Command[0]));
            }
        });

        // Two seconds of silence, and the four steps that it takes to be sure of the new clock.
        Assert.Equal(Enumerable.Range(300, 44).Select(step => (long)step), missed);
        Assert.Equal(RunStatus.Settled, result.Status);
        Assert.Contains(result.Notes, note => note.Contains("44 of robot 2"));
    }

    [Theory]
    [InlineData(1, RunStatus.Settled, null)]
    [InlineData(5, RunStatus.Unsettled, "Nothing was measured of robot 2 after 19.95 s.")]
    public void ARobotThatFallsSilentInItsSlotIsNotSaidToHaveSettled(double silence, RunStatus status, string? why)
    {
        _field.Path = _ => (0, 0);
        _field.Run(20);
        _field.Tap = packet => Array.ForEach(packet.Address.Agent == 2 ? [] : new[] { packet }, Hear);
        _field.Run(silence);
        RunResult result = new Replay(_watch).Run(_ => { });
        Assert.Equal((status, why), (result.Status, result.Silence));
    }

    [Fact]
    public void AWatcherThatIsHeldUpLosesNothing()
    {
        _field.Run(1);
        List<Packet> backlog = [];
        _field.Tap = backlog.Add;
        _field.Run(10);
        backlog.ForEach(Hear);
        _field.Tap = Hear;
        _field.Run(1);

        int steps = 0;
        new Replay(_watch).Run(snapshot => steps += snapshot.Unmeasured.Contains(true) ? 0 : 1);
        Assert.Equal(240, steps);
    }

    [Fact]
    public void TheTableShowsEachAgentsPhaseErrorAlarmNeighboursAndLatency()
    {
        _field.Robots[0].Boot = -5000;
        _field.Passes = (packet, id) => id == 1 || packet.Address.Agent != 1;
        _field.Publish(new Arming(false, 1).ToPacket());
        _field.Run(4.005);
        Array.ForEach([1, 2], id => Hear(new(new(id, Subject.Status), _field.StatusOf(id).ToPayload())));
        string[] table = TeamTable.Of(_watch, _field.Now);

        // Cart 1 stands at -1, its slot is at 0 and moves at 0.5.
        Assert.Matches(@"^leader +580 ", table[1]);
        Assert.Matches(@"^1 +80 +disarmed +1\.12 +no +0 ok \(clock -500\), 2 ok +0\.\d ms$", table[2]);
        Assert.Matches(@"^2 +80 +disarmed .* 1 never heard .* has never heard agent 1$", table[3]);
        Assert.Contains("robot silent for 3 s", TeamTable.Of(_watch, _field.Now + 3)[2]);
    }

    [Fact]
    public void MutatedMessagesNeitherStopAWatcherNorStretchItsRecording()
    {
        int seed = 0;
        _field.Tap = packet =>
        {
            Hear(packet);
            Hear(packet with { Payload = Encoding.UTF8.GetBytes(Mutation.Of(Encoding.UTF8.GetString(packet.Payload), seed++)) });
        };
        _field.Run(20);
        Hear(new(new(1, Subject.Measurement), new Reading(Fields.LargestWhole, [0, 0]) { IsLockstep = true }.ToPayload()));
        Hear(new(new(1, Subject.Measurement), new Reading(Fields.LargestWhole, [0, 0]) { Pace = 1e-300 }.ToPayload()));

        int steps = 0;
        new Replay(_watch).Run(_ => steps++);
        Assert.InRange(steps, 400, 410);
        Assert.Equal(4, TeamTable.Of(_watch, _field.Now).Length);
    }

    private void Hear(Packet packet)
    {
        if (_watch.Addresses.Contains(packet.Address))
        {
            _watch.Receive(packet, _field.Now);
        }
    }
}
