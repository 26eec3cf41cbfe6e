using System.Buffers;
using System.Text;
using System.Text.Json.Nodes;
using Phalanx.Control;
using Phalanx.Files.Scenarios;
using Phalanx.Mqtt.Protocol;
using Phalanx.Mqtt.Tests.Support;
using Phalanx.Mqtt.Transport;

namespace Phalanx.Mqtt.Tests;

public sealed class SessionTests
{
    private static readonly Scenario Ring = Carts.Load();
    private static readonly Scenario Lone = Carts.Load("followers.count=1", "graph.kind=chain");
    private static readonly Scenario Linear =
        Carts.Load("followers.count=1", "graph.kind=chain", "controller.kind=linear", "controller.gain=[[2, 1]]");

    [Fact]
    public void AnAgentListensOnlyToItsRobotAndItsNeighbours()
    {
        Address[] expected = [new(1, Subject.Message), new(2, Subject.Measurement), new(3, Subject.Message)];
        Assert.Equal(expected, new Bench(Ring, new(2)).Session.Addresses.OrderBy(address => address.Agent));
    }

    [Fact]
    public void AStepAndAStateAreEnoughForACommandThatExpires()
    {
        Bench bench = new(Linear, new(1) { Expiry = 0.4 });
        bench.Lead(7);
        bench.Measure(7, state: "[5,1]");

        // χ = (5 - 2, 1), so Kχ = 7.
        JsonNode command = Assert.Single(bench.Commands);
        Assert.Equal((7, 17), ((int)command["step"], (int)command["expires"]));
        Assert.Equal(-20 * Math.Tanh(7.0 / 20), (double)command["command"][0], 1e-12);
    }

    [Theory]
    [InlineData("[7,5]")]
    [InlineData("[5,null,7]")]
    [InlineData("[5,6,7]")]
    public void ARobotMaySendItsMeasuredStatesAlone(string state)
    {
        static Reading Read(string state, Action<string> log) => Fields.Read(
            new(default, Encoding.UTF8.GetBytes($$"""{"step":0,"state":{{state}}}""")), new(new(), log),
            fields => Reading.From(fields, 3, 1, [2, 0]));
        Assert.Equal([5, double.NaN, 7], Read(state, Assert.Fail).State);
        List<string> complaints = [];
        Assert.Null(Read("[5]", complaints.Add));
        Assert.Contains("the 2 measured states, or of all 3", Assert.Single(complaints));
    }

    [Fact]
    public void AStepWaitsHalfAPeriodForANeighbourAndUsesItsLateMessageNextTime()
    {
        Bench bench = new(Linear, new(1));
        bench.Measure(0);
        bench.Session.Poll(0.019);
        Assert.Empty(bench.Commands);
        bench.Session.Poll(0.021);
        Assert.Equal(0, (double)Assert.Single(bench.Commands)["command"][0]);

        bench.Lead(0);
        bench.Measure(1);
        bench.Measure(2);
        Assert.Equal(20 * Math.Tanh(2.0 / 20), (double)bench.Commands[1]["command"][0], 1e-12);
    }

    [Fact]
    public void ANeighbourThatHasLongBeenSilentIsNotWaitedFor()
    {
        Bench bench = new(Linear, new(1));
        bench.Drive(3);
        bench.Measure(40);
        Assert.Equal(40, (int)bench.Commands[^1]["step"]);
    }

    [Fact]
    public void InLockstepAStepWaitsForEverAndARepeatGetsTheSameAnswer()
    {
        Bench bench = new(Lone, new(1));
        bench.Measure(0, ""","lockstep":true""");
        bench.Session.Poll(1e9);
        Assert.Empty(bench.Commands);

        bench.Lead(0);
        bench.Measure(0, ""","lockstep":true""");
        Assert.Equal(4, bench.Sent.Count);
        Assert.Equal(bench.Sent[..2], bench.Sent[2..]);
        Assert.Equal(1, bench.Session.StepsTaken);
    }

    [Fact]
    public void StaleRepeatedAndEarlyMessagesAreCountedAndChangeNothing()
    {
        Bench bench = new(Linear, new(1));
        bench.Drive(10);
        foreach (long step in new long[] { 9, 4, 5, 6, 7, 1_000_000 })
        {
            bench.Measure(step);
            bench.Lead(step);
        }

        bench.Measure(10, ""","run":"other" """);
        Assert.Equal("9 stale, 2 repeated, 2 early", Drops.Describe(bench.Drops.ToDictionary()));
        Assert.Equal(3, bench.Log.Count(line => line.StartsWith("dropped", StringComparison.Ordinal)));
        Assert.Equal(10, bench.Commands.Length);

        bench.Measure(10);
        bench.Lead(10);
        Assert.Equal((11, 0), (bench.Session.StepsTaken, bench.Session.StepsIncomplete));
    }

    [Fact]
    public void AWildFirstStepCannotLockTheRobotOut()
    {
        Bench bench = new(Linear, new(1));
        bench.Measure(Fields.LargestWhole);
        for (int step = 0; step < 30; step++, bench.Now += 0.04)
        {
            bench.Measure(step);
            bench.Lead(step);
        }

        Assert.Equal(29, bench.Session.Step);
    }

    [Theory]
    [InlineData("", true)]
    [InlineData(""","run":"next" """, false)]
    [InlineData(""","lockstep":true""", false)]
    public void ARobotThatRestartsKeepsItsPolicyUnlessItBeginsANewExperiment(string more, bool isKept)
    {
        Bench bench = new(Lone, new(1));
        bench.Drive(100);
        double[] learned = bench.Session.Capture().Controller.Weights;
        bench.Now += 2;
        bench.Sent.Clear();
        for (int k = 0; k < 3; k++)
        {
            long step = more.Contains("lockstep") ? 0 : k;
            bench.Measure(step, more);
            bench.Lead(step, more);
        }

        Assert.Equal(isKept, learned.SequenceEqual(bench.Commands[0]["weights"].AsArray().Select(weight => (double)weight)));
    }

    [Fact]
    public void NothingIsCheckpointedInTheMidstOfProbing()
    {
        Bench bench = new(Lone, new(1));
        bench.Drive(20);
        Assert.Null(bench.Session.Capture());
    }

    [Fact]
    public void TheInputThatTheRobotAppliedTakesThePlaceOfTheCommand()
    {
        Bench bench = new(Linear, new(1));
        bench.Drive(1);
        bench.Measure(1, ""","applied":[-3]""");
        Assert.Equal("[0,-3]", bench.Of(Subject.Message)[1]["input"].ToJsonString());
    }

    [Fact]
    public void ARobotsOwnOffsetAndInputMatrixTakeThePlaceOfTheScenarios()
    {
        Bench bench = new(Linear, new(1));
        for (int step = 0; step < 2; step++)
        {
            bench.Lead(step);
            bench.Measure(step, ""","offset":[4,0],"input_matrix":[[0.5],[2]],"applied":[-3]""", "[5,1]");
        }

        // χ = (5 - 4, 1), so Kχ = 3.
        Assert.Equal(-20 * Math.Tanh(3.0 / 20), (double)bench.Commands[0]["command"][0], 1e-12);
        Assert.Equal("[-1.5,-6]", bench.Of(Subject.Message)[1]["input"].ToJsonString());
    }

    [Theory]
    [InlineData("""{"step":0,"state":[1,0],"input_matrix":[0,1]}""", "'input_matrix' must be a list of 1")]
    [InlineData("""{"step":0,"state":[1,0],"offset":[1]}""", "'offset' must be a list of 2")]
    [InlineData("", "not JSON")]
    [InlineData("[1]", "must be a JSON object")]
    [InlineData("""{"state":[1,0]}""", "no 'step'")]
    [InlineData("""{"step":-1,"state":[1,0]}""", "'step' must be a whole number")]
    [InlineData("""{"step":0.5,"state":[1,0]}""", "'step' must be a whole number")]
    [InlineData("""{"step":0,"state":[1]}""", "'state' must be a list of 2")]
    [InlineData("""{"step":0,"state":[1,"0"]}""", "'state' must be a list of numbers")]
    [InlineData("""{"step":0,"state":[1,1e999]}""", "'state' must be a list of numbers")]
    [InlineData("""{"step":0,"state":[1,NaN]}""", "not JSON")]
    [InlineData("""{"step":0,"step":1,"state":[1,0]}""", "named once")]
    [InlineData("""{"step":0,"state":[1,0],"run":"\ud800"}""", "not JSON")]
    [InlineData("""{"step":0,"state":[1,0],"pace":0}""", "'pace' must be above 0")]
    public void AMalformedMeasurementIsCountedAndExplained(string text, string cause)
    {
        Bench bench = new(Linear, new(1));
        bench.Hear(1, Subject.Measurement, text);
        Assert.Empty(bench.Sent);
        Assert.Equal(1, bench.Drops[Drop.Malformed]);
        Assert.Contains("phalanx/v1/1/measurement", Assert.Single(bench.Log));
        Assert.Contains(cause, bench.Log[0]);
    }

    [Fact]
    public void MutatedMessagesNeverStopAnAgentOrPushItsCommandOutOfBounds()
    {
        Bench bench = new(Ring, new(1));
        for (int step = 0; step < 3000; step++, bench.Now += 0.04)
        {
            foreach ((int k, Address address) in bench.Session.Addresses.Index())
            {
                byte[] valid = address.Subject == Subject.Measurement
                    ? new Reading(step, [Math.Sin(step * 0.1), 0.5]) { Applied = [1], Pace = 0.04 }.ToPayload()
                    : new Broadcast(
                        "", step, new AgentMessage(2, 1) { Step = step, LeaderStep = step, HasRates = true }).ToPayload();
                bench.Hear(new(address, Mutate(valid, (4 * step) + k)));
                bench.Hear(new(address, valid));
            }
        }

        Assert.InRange(bench.Drops[Drop.Malformed], 3000, 11_900);
        Assert.InRange(bench.Commands.Length, 2500, 6000);
        Assert.All(bench.Commands, command => Assert.True(Math.Abs((double)command["command"][0]) < 20));
    }

    [Fact]
    public void MutatedCommandsStatusesAndReportsNeverStopAPlant()
    {
        Bench bench = new(Lone, new(1));
        bench.Drive(60);
        bench.Hear(1, Subject.Measurement, """{"end":true}""");
        Design design = Design.Of(Lone)(1);
        Packet status = new(
            new(1, Subject.Status), new Status(true, "a") { Design = design, Dropped = bench.Drops.ToDictionary() }.ToPayload());
        Simulation.FollowerBody body = new Simulation.World(Lone.Formation, threads: 1).Followers[0];
        Drops drops = new(new(), _ => { });
        for (int seed = 0; seed < 6000; seed++)
        {
            Plants.RemoteAgent agent = new(body, Lone.Model, design, run: "", drops, _ => { });
            Packet valid = (seed % 3) switch { 0 => bench.Sent[1], 1 => status, _ => bench.Sent[^1] };
            agent.Receive(valid with { Payload = Mutate(valid.Payload, seed) }, step: 1, isLockstep: false);
            agent.Actuate(1);
            Assert.InRange(body.Command[0], -20, 20);
        }

        Assert.InRange(drops[Drop.Malformed], 3000, 5900);
    }

    [Fact]
    public void EveryFiniteNumberCrossesTheWireBitForBit()
    {
        Random random = new(1);
        double[] values =
        [
            -0.0, double.Epsilon, double.MaxValue,
            .. Enumerable.Range(0, 2000).Select(_ => BitConverter.Int64BitsToDouble(random.NextInt64(long.MinValue, long.MaxValue)))
                .Where(double.IsFinite),
        ];
        Reading read = Fields.Read(
            new(default, new Reading(0, values).ToPayload()), new(new(), Assert.Fail),
            fields => Reading.From(fields, values.Length, 1));
        Assert.Equal(values.Select(BitConverter.DoubleToInt64Bits), read.State.Select(BitConverter.DoubleToInt64Bits));
    }

    [Fact]
    public void AnInboxDropsWhatIsRetainedOrOversizedAndKeepsTheNewestOfAFlood()
    {
        const string Topic = "phalanx/v1/1/measurement";
        Drops drops = new(new(), _ => { });
        Inbox inbox = new(new(), [new(1, Subject.Measurement)], drops);
        inbox.Deliver(Topic, new ReadOnlySequence<byte>(new byte[1]), isRetained: true);
        inbox.Deliver(Topic, new ReadOnlySequence<byte>(new byte[65_537]), isRetained: false);
        for (int k = 1; k <= inbox.Capacity + 5; k++)
        {
            inbox.Deliver(Topic, new ReadOnlySequence<byte>(new byte[k]), isRetained: false);
        }

        Assert.Equal(Enumerable.Range(6, inbox.Capacity), inbox.Take(0).Select(packet => packet.Payload.Length));
        Assert.Equal("1 oversized, 1 stale, 5 overflow", Drops.Describe(drops.ToDictionary()));
    }

    private static byte[] Mutate(byte[] payload, int seed)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(Mutation.Of(Encoding.UTF8.GetString(payload), seed));
        Random random = new(~seed);
        if (bytes.Length > 0 && random.Next(8) == 0)
        {
            bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
        }

        return bytes;
    }
}
