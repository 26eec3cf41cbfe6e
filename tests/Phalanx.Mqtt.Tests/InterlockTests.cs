using System.Text;
using Phalanx.Mqtt.Agents;
using Phalanx.Mqtt.Protocol;
using Phalanx.Mqtt.Teams;
using Phalanx.Mqtt.Tests.Support;

namespace Phalanx.Mqtt.Tests;

public sealed class InterlockTests
{
    private static readonly Packet StopButton = new(Arming.Address, Encoding.UTF8.GetBytes("""{"armed":false}"""));

    [Fact]
    public void DisarmingStopsEveryRobotWithinAPeriodAndNothingIsLearnedUntilArming()
    {
        Field field = new() { Noise = 0.001 };
        field.Run(10.005);
        Assert.All(field.Robots[1..], robot => Assert.NotEqual(0, robot.Held.Command[0]));
        field.Publish(new Arming(false, 5).ToPacket());
        field.Run(Field.Period);
        Assert.All(field.Robots[1..], robot => Assert.True(robot.Held is { IsDisarmed: true, Command: [0], Fault: null }));

        string Policy() => field.Scenario.Model.FileOf([field.Agents[1].Capture().Controller]).ToJson().ToJsonString();
        string learned = Policy();
        int orders = field.Robots[1].Orders.Count;
        field.Robots[1].Push = 1;
        field.Run(4);
        Assert.Equal(learned, Policy());
        Assert.All(field.Robots[1].Orders[orders..], order => Assert.Equal((0, order.Step + 1), (order.Command[0], order.Expires)));
        Assert.Equal(("disarmed", Hearing.Live), (field.StatusOf(2).Phase, field.StatusOf(2).Neighbors[0].Hearing));

        field.Robots[1].Push = 0;
        field.Publish(new Arming(true, 6).ToPacket());
        field.Run(10);
        Assert.InRange(field.Run(2), 0, 0.1);
        Assert.Contains(field.Log, line => line.StartsWith("1: resumed", StringComparison.Ordinal));
    }

    [Fact]
    public void ATeamThatIsDisarmedFromTheStartNeverProbesAndStillReports()
    {
        Field field = new();
        field.Publish(StopButton);
        field.Run(5);
        Assert.All(field.Robots[1].Orders, order => Assert.Equal(0, order.Command[0]));
        Assert.Null(field.Agents[1].Capture());

        List<Subject> sent = [];
        field.Tap = packet => sent.Add(packet.Address.Subject);
        field.Publish(new(new(1, Subject.Measurement), Reading.End("").ToPayload()));
        field.Run(0.1);
        Assert.Contains(Subject.Report, sent);
    }

    [Fact]
    public void AnOlderArmingIsAnsweredWithTheOneInForceAndAStopButtonNeedsNoSerial()
    {
        List<Packet> sent = [];
        Drops drops = new(new(), _ => { });
        Interlock interlock = new(drops, sent.Add, _ => { });
        interlock.Probe();
        interlock.Receive(sent[0]);
        Assert.True(Assert.Single(sent).IsFleeting);
        sent.Clear();

        interlock.Receive(new Arming(true, 7).ToPacket());
        interlock.Receive(StopButton);
        interlock.Receive(new Arming(true, 7).ToPacket());
        interlock.Receive(new(Arming.Address, Encoding.UTF8.GetBytes("""{"armed":true}""")));
        Assert.False(interlock.MayCommand);
        Assert.Equal(ArmingNotice.Button.Payload, Assert.Single(sent).Payload);
        Assert.Equal(1, drops[Drop.Malformed]);

        // An agent that only repeats a later arming has missed the button. A new command has not.
        interlock.Receive(ArmingNotice.Echo(new(true, 9)));
        Assert.Equal(new Arming(false, 9), interlock.Arming);
        interlock.Receive(new Arming(true, 10).ToPacket());
        Assert.True(interlock.MayCommand);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void DisarmingOutbidsWhatComesLaterAndArmingDoesNot(bool arms)
    {
        List<Packet> sent = [];
        ArmingSession session = new(arms, leastSerial: 10, startedAt: 0, new(new(), Assert.Fail), sent.Add);
        session.Receive(new Arming(!arms, 50).ToPacket());
        session.Poll(1);
        session.Receive(new Arming(!arms, 90).ToPacket());
        session.Poll(2);

        long[] serials = arms ? [51] : [51, 91];
        Assert.Equal(serials.Select(serial => new Arming(arms, serial).ToPacket().Payload), sent.Select(packet => packet.Payload));
        Assert.Equal(arms, session.IsOverruled);
    }

    [Fact]
    public void AnAgentThatDoesNotConfirmIsNamed()
    {
        ArmingSession session = new(arms: false, leastSerial: 10, startedAt: 0, new(new(), Assert.Fail), _ => { });
        void Says(int id, Status status) => session.Receive(new(new(id, Subject.Status), status.ToPayload()));
        session.Poll(0);
        session.Receive(new Arming(false, 10).ToPacket());
        Says(1, new(true, "a") { Arming = new(false, 10) });
        Says(2, new(true, "b"));
        Assert.False(session.Poll(1));
        Assert.StartsWith("agent 2 did not confirm", session.Failure());

        Says(2, new(false, "b"));
        Assert.True(session.Poll(2));
        Assert.Equal("The team is disarmed. Confirmed by agent 1. Offline, and told on return: agent 2.", session.Success());
    }

    [Fact]
    public void PastItsFenceAnAgentSetsAFaultAndCommandsNothingUntilItIsInsideAndArmed()
    {
        Field field = new() { Path = _ => (0, 0) };
        field.Start(new(2) { Fence = [2.5, double.PositiveInfinity] });
        Field.Robot cart = field.Robots[2];
        field.Run(10);
        Assert.All(cart.Orders, order => Assert.Null(order.Fault));

        cart.Push = 15;
        while (cart.X - field.Robots[1].X + 2 <= 2.5)
        {
            field.Run(Field.Period / Field.TicksPerStep);
        }

        field.Run(Field.Period);
        Assert.Matches(@"the error in x reached 2\.\d+, past the fence at 2\.5", cart.Held.Fault);
        Assert.Equal(("fenced", cart.Held.Fault), (field.StatusOf(2).Phase, field.StatusOf(2).Fault));
        int first = cart.Orders.Count - 1;

        field.Publish(new Arming(true, 1).ToPacket());
        field.Run(10);
        Assert.Equal(["has lost agent 2"], field.StatusOf(1).Warnings);
        Assert.Equal(-2, field.Robots[1].X, 0.1);
        (cart.X, cart.V, cart.Push) = (-3, 0, 0);
        field.Run(1);
        Assert.All(cart.Orders[first..], order => Assert.True(order is { Command: [0], Fault: not null }));

        field.Publish(new Arming(true, 2).ToPacket());
        field.Run(10);
        Assert.Null(cart.Held.Fault);
        Assert.InRange(field.Error, 0, 0.1);
    }

    [Fact]
    public void TheFenceJudgesAReadingThatTheControllerLeavesOut()
    {
        Field field = new() { Path = _ => (0, 0), Noise = 0.001 };
        field.Start(new(2) { Fence = [2.5, double.PositiveInfinity] });
        field.Run(20);
        field.Robots[2].X -= 3;
        field.Run(Field.Period);
        Assert.Matches(@"the error in x reached -(3|2\.9)", field.Robots[2].Held.Fault);
    }

    [Fact]
    public void TheFenceJudgesTheReadingsThatAreLeft()
    {
        Bench bench = new(Carts.Load("followers.count=1", "graph.kind=chain"), new(1) { Fence = [5] });
        bench.Lead(0);
        bench.Measure(0, state: "[null,0]");
        bench.Lead(1);
        bench.Measure(1, state: "[null,9]");
        Assert.Equal([false, true], bench.Commands.Select(command => command["fault"] is not null));
    }

    [Fact]
    public void TheFenceTakesAnAngleTheShortWayRound()
    {
        Bench bench = new(Carts.Load("followers.count=1", "graph.kind=chain", "model.angles=['x']"), new(1) { Fence = [0.5] });
        bench.Lead(0);
        bench.Measure(0, state: "[8.2,0]");
        bench.Lead(1);
        bench.Measure(1, state: "[9,0]");
        Assert.Equal([false, true], bench.Commands.Select(command => command["fault"] is not null));
    }
}
