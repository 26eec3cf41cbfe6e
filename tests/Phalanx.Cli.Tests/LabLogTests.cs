using System.Text.Json.Nodes;
using Phalanx.Control;
using Phalanx.Files;
using Phalanx.Files.Scenarios;
using Phalanx.Games;
using Phalanx.Numerics;
using static Phalanx.Cli.Tests.LabLog;

namespace Phalanx.Cli.Tests;

/// <summary><c>phalanx learn</c> on logs as labs record them.</summary>
public sealed class LabLogTests : IDisposable
{
    private const string Usual = "--states x,v --inputs u --input-limit 2";
    private const string Heater = "--states y --inputs u --input-range 0:100";
    private readonly TemporaryFolder _folder = new();

    private JsonNode Summary => _folder.Json("out/summary.json");

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("timestamp,x,v,u,timestamp_sample", 250_000_000, 10_000, Usual, "microseconds, as PX4")]
    [InlineData("timestamp,x,v,u", 250_000_000, 10_000, Usual + " --time-unit us", "microseconds, as given")]
    [InlineData("time,x,v,u\nms,m,m/s,N", 0, 10, Usual, "milliseconds, by the row of units")]
    [InlineData("X,x,v,u,Start,Increment,\nSequence,Volt,Volt,Volt,0,1.0e-02,", 0, 1, Usual + " --time X", "steps of 0.01 s")]
    [InlineData(
        "%time,field.p0,field.v0,field.e0", 1_700_000_000_123_456_789, 10_000_000,
        "--time %time --states field.p0,field.v0 --inputs field.e0 --input-limit 2 --lift sin(field.p0)", "nanoseconds, as ROS")]
    public void TimeIsReadInItsUnitWhichIsStated(string header, long first, long step, string options, string said)
    {
        Invocation learned = Learn(Text(header, Spring().Select(row => Row(first + (step * row.K), row.X, row.V, row.U))), options);

        Assert.Contains(said, learned.Out);
        AssertSpring();
    }

    [Fact]
    public void StampsOfNoKnownUnitGiveNoController()
    {
        string log = _folder.Write(
            "log.csv", Text("timestamp,x,v,u", Spring().Select(row => Row(250_000_000 + (10_000 * row.K), row.X, row.V, row.U))));
        Invocation.Refused("--time-unit", ["learn", log, .. Usual.Split(' '), "--out", _folder["out"]]);
        Assert.False(Directory.Exists(_folder["out"]));
    }

    [Fact]
    public void ARunWarnsOfAModelOfAnotherTimeScale()
    {
        Learn(Plain(Spring()), Usual);
        string scenario = _folder.Write("plant.toml", File.ReadAllText(_folder["out/scenario.toml"]));
        string Run() =>
            Invocation.Of("run", scenario, "--controller", _folder["out/controller.json"], "--no-report", "--out", _folder["run"]).Out;
        Assert.DoesNotContain("time scale", Run());

        Learn(Plain(Spring()), Usual + " --time-unit min");
        Assert.Contains("60 times slower", Run());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.03)]
    public void ADelayAndALagAreFoundAndTheSavedControllerIsStableWithThem(double lag)
    {
        Invocation learned = Learn(
            FirstOrder(0.005, 1500, 0, 0.5, 80, Steps(100, -6, 6), noise: 0.05, late: 4, lag),
            "--states y --inputs u --input-limit 12 --Q 1 --R 1");

        Assert.Equal(0.02 + lag, (double)Summary["model"]["delay"], 5e-4);
        Assert.Equal(lag, (double)Summary["model"]["lag"], 5e-4);
        Assert.Equal(80, (double)Summary["model"]["B"][0][0], 0.5);
        Assert.Contains("not certified", learned.Out);

        Queue<double> underWay = new(new double[4]);
        double speed = 50, acting = 0;
        Drive(new(-12, 12), period: 0.005, strength: 80, target: 0, steps: 400, () => speed, command =>
        {
            underWay.Enqueue(command);
            double late = underWay.Dequeue();
            acting = late + ((acting - late) * Math.Exp(-0.005 / lag));
            speed += 0.005 * ((80 * acting) - (2 * speed));
        });
        Assert.Equal(0, speed, 0.05);
    }

    [Theory]
    [InlineData(1.0, "")]
    [InlineData(1.3, " --control-period 0.01")]
    public void CoarseRowsGiveTheExactModel(double step, string more)
    {
        Learn(Plain(Spring(step, rows: 200, hold: 1)), Usual + more);
        AssertSpring();
    }

    [Theory]
    [InlineData(2.5, 1, " --control-period 0.01", "a period of 3.166 s")]
    [InlineData(3.4, 1, "", "a period of 3.166 s")]
    [InlineData(2.5, 60, " --control-period 0.01", "may be aliased")]
    public void AliasedRowsGiveNoController(double step, double speedUnit, string more, string why)
    {
        Invocation learned = Learn(Plain(Spring(step, rows: 200, hold: 1).Select(row => row with { V = speedUnit * row.V })), Usual + more);

        Assert.Equal("aliased", (string)Summary["status"]);
        Assert.Contains(why, learned.Out);
        Assert.False(File.Exists(_folder["out/controller.json"]));
    }

    [Theory]
    [InlineData(10, 10)]
    [InlineData(1.5, 7)]
    public void HeldSamplesAreSeenThrough(double rowsOfX, double rowsOfV)
    {
        var rows = Spring().ToArray();
        int Read(int k, double every) => (int)Math.Ceiling(Math.Floor(k / every) * every);
        Learn(Plain(rows.Select(row => row with { X = rows[Read(row.K, rowsOfX)].X, V = rows[Read(row.K, rowsOfV)].V })), Usual);

        AssertSpring();
        Assert.Equal(0, (double)Summary["model"]["delay"]);
    }

    [Fact]
    public void AQuantisedSignalIsNotTakenForAHeldOne()
    {
        Invocation learned = Learn(Plain(Spring(rows: 1500).Select(row => row with { X = Math.Round(row.X, 2) })), Usual);

        Assert.DoesNotContain("changes only every", learned.Out);
        AssertSpring(0.05);
    }

    [Fact]
    public void AOneSidedHeaterIsHeldWithinItsRangeAndTheLog()
    {
        string log = FirstOrder(1, 800, 21, 150, 0.004, Steps(100, 10, 60), noise: 0.02);
        Assert.Contains("--input-range 0:100", Learn(log, "--states y --inputs u --input-limit 100").Out);
        Assert.Contains("lies outside the logged inputs", Learn(log, Heater + " --operating-point 69").Out);
        Assert.Equal(80, (double)Summary["controller"]["holding_input"][0], 0.5);

        Learn(log, Heater + " --operating-point 10");
        Assert.Equal("no-controller", (string)Summary["status"]);

        Assert.DoesNotContain("lies outside", Learn(log, Heater).Out);
        double point = (double)Summary["controller"]["operating_point"][0];
        Assert.InRange(point, 25, 55);
        Assert.Equal((point - 21) / 0.6, (double)Summary["controller"]["holding_input"][0], 0.2);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(15)]
    public void TheSavedControllerOfAHeaterKeepsItsRangeAndHoldsItsPoint(int late)
    {
        Learn(FirstOrder(1, 800, 21, 150, 0.004, Steps(100, 0, 100), noise: 0.02, late), Heater + " --operating-point 35 --R 0.01");

        Queue<double> underWay = new(new double[late]);
        double temperature = 90;
        Drive(new(0, 100), period: 1, strength: 0.004, target: 35, steps: 1500, () => temperature, command =>
        {
            Assert.InRange(command, 0, 100);
            underWay.Enqueue(command);
            temperature += ((21 - temperature) / 150) + (0.004 * underWay.Dequeue());
        });
        Assert.Equal(35, temperature, 0.05);
    }

    [Theory]
    [InlineData(800, 10, 0)]
    [InlineData(800, 30, 12)]
    [InlineData(20_000, 11_003, 0)]
    public void OneStepIsEnoughForAFirstOrderPlant(int rows, int at, int late)
    {
        Learn(FirstOrder(1, rows, 21, 150, 0.004, k => k < at ? 0 : 50, noise: 0.02, late), Heater);

        Assert.Equal("learned", (string)Summary["status"]);
        Assert.Equal(0.004, (double)Summary["model"]["B"][0][0], 0.0001);
        Assert.Equal(late, (double)Summary["model"]["delay"], 0.5);
        Assert.InRange((double)Summary["validation"]["simulation_error"][0], 0.018, 0.05);
    }

    [Theory]
    [InlineData(0, 0.005)]
    [InlineData(0.01, 0.06)]
    public void AMissingRateIsSuggestedAndNoiseDoesNotBiasIt(double noise, double tolerance)
    {
        // At this noise, a difference from row to row has five times the spread of the rate itself.
        SeededRandom random = new(0, "position");
        string log = Text("time,x,u", Spring(rows: 2000).Select(row => Row(row.T, row.X + (noise * random.Normal()), row.U)));

        Assert.Contains("--states 'x,rate(x)'", Learn(log, "--states x --inputs u --input-limit 2").Out);
        Assert.Equal("bad-fit", (string)Summary["status"]);

        Learn(log, "--states x,rate(x) --inputs u --input-limit 2");
        AssertSpring(tolerance);
    }

    [Fact]
    public void ASecondMissingRateIsSuggestedBesideTheFirst()
    {
        SeededRandom random = new(0, "positions");
        string log = Text("time,x,y,u,w", Spring(rows: 2000).Zip(Spring(rows: 2000, hold: 27), (a, b) =>
            Row(a.T, a.X + (0.003 * random.Normal()), b.X + (0.003 * random.Normal()), a.U, b.U)));

        Assert.Contains("--states 'x,rate(x),y,rate(y)'", Learn(log, "--states x,rate(x),y --inputs u,w --input-limit 2").Out);
    }

    [Fact]
    public void ALongDelayIsFoundThoughTheCommandsBeforeTheLogWereOthers()
    {
        Func<int, double> input = k => k < 70 ? 90 : Steps(70, 0, 100)(k);
        Learn(FirstOrder(1, 600, 21, 150, 0.004, input, noise: 0.1, late: 120), Heater);

        Assert.Equal(120, (double)Summary["model"]["delay"], 1.0);
        Assert.Equal(0.004, (double)Summary["model"]["B"][0][0], 0.0001);
    }

    [Fact]
    public void ALagDoesNotPassForTheSpeedOfAFreeMass()
    {
        double x = 0, v = 0;
        Func<int, double> input = Steps(30, -1, 1);
        string log = Text("time,x,u", Enumerable.Range(0, 1500).Select(k =>
        {
            string row = Row(k / 100.0, x, input(k));
            double acceleration = (2 * input(k)) - (0.2 * v);
            x += (0.01 * v) + (5e-5 * acceleration);
            v += 0.01 * acceleration;
            return row;
        }));

        Assert.Contains("--states 'x,rate(x)'", Learn(log, "--states x --inputs u --input-limit 2").Out);
        Assert.Equal("bad-fit", (string)Summary["status"]);
    }

    [Fact]
    public void AStateThatSettlesWithinARowGivesNoController()
    {
        Learn(FirstOrder(0.2, 300, 0, 0.02, 100, Steps(1, -1, 1), noise: 0.01), "--states y --inputs u --input-limit 2");

        Assert.Equal("aliased", (string)Summary["status"]);
    }

    [Fact]
    public void ARateNeedsNoStateOfItsColumn()
    {
        double angle = 0, speed = 0, fade = Math.Exp(-0.02);
        Func<int, double> input = Steps(50, -1, 1);
        Learn(Text("time,angle,u", Enumerable.Range(0, 1000).Select(k =>
        {
            string row = Row(k / 100.0, angle, input(k));
            angle += (0.01 * 4 * input(k)) + ((speed - (4 * input(k))) * (1 - fade) / 2);
            speed = (4 * input(k)) + ((speed - (4 * input(k))) * fade);
            return row;
        })), "--states rate(angle) --inputs u --input-limit 2");

        Assert.Equal(-2, (double)Summary["model"]["A"][0][0], 0.02);
        Assert.Equal(8, (double)Summary["model"]["B"][0][0], 0.08);
    }

    [Fact]
    public void SparseCellsAndOneFileForEachTopicAreMatchedByTime()
    {
        var rows = Spring().ToArray();
        string Stamp(double time) => Row(1_700_000_000m + (decimal)time);
        Learn(
            Text("__time,u,x,v", rows.SelectMany(row => (string[])
                [.. row.K % 2 == 0 ? [Row(Stamp(row.T), row.U, "", "")] : (string[])[], Row(Stamp(row.T + 0.0003), "", row.X, row.V)])),
            Usual);
        AssertSpring();

        string[] topics =
        [
            _folder.Write("speed.csv", Text("time_ms,data", rows.Where(row => row.K % 7 == 3).Select(row => Row(10 * row.K, row.V)))),
            _folder.Write("command.csv", Text("time,data", rows.Where(row => row.K % 20 == 0).Select(row => Row(row.T, row.U)))),
        ];
        string positions = Text("time,x", rows.Skip(33).Select(row => Row(row.T, row.X)));
        Learn(positions, "--states x,speed:data --inputs command:data --input-limit 2", topics);
        AssertSpring();

        Invocation unclear =
            Invocation.Of(["learn", _folder["log.csv"], .. topics, "--states", "x", "--inputs", "data", "--input-limit", "2"]);
        Assert.Contains("'command:data'", unclear.Error);
    }

    [Theory]
    [InlineData("", "", "--time 1 --inputs 4 --states 2,3 --input-limit 2 --lift sin($2)")]
    [InlineData("time,x,v,u,x", "x", Usual)]
    [InlineData("time,x,v,u,x", "other", "--states 2,v --inputs u --input-limit 2")]
    [InlineData("time,x,v,u,note", "run\0one", Usual)]
    [InlineData("time,xyz[0],xyz[1],control[0]", "", "--states xyz[0],xyz[1] --inputs control[0] --input-limit 2 --lift sin(xyz[0])")]
    [InlineData("time,/odom/x,i,sin", "", "--states /odom/x,i --inputs sin --input-limit 2 --lift i*/odom/x")]
    public void AnyColumnCanBeNamedAndItsScenarioRuns(string header, string last, string options)
    {
        IEnumerable<string> rows = Spring()
            .Select(row => Row(row.T, row.X, row.V, row.U, last == "x" ? row.X : row.K == 5 ? last : "").TrimEnd(','))
            .Select(row => last.Length > 0 && row.Count(c => c == ',') < 4 ? row + "," : row);
        Learn(Text(header, rows), options);
        AssertSpring();

        Invocation run = Invocation.Succeeds(
            "run", _folder["out/scenario.toml"], "--controller", _folder["out/controller.json"], "--no-report", "--out", _folder["run"]);
        Assert.DoesNotContain("matched to this plant by position", run.Out);
        Assert.Equal("settled", (string)_folder.Json("run/summary.json")["status"]);
    }

    [Fact]
    public void TheScenarioHoldsTheModelTwiceAndSparesAUsersFile()
    {
        Learn(Plain(Spring()), Usual);
        Scenario scenario = ScenarioSource.FromFile(_folder["out/scenario.toml"]).Load();
        double[] plant = new double[2], told = new double[2];
        scenario.Formation.Followers[0].Plant.Drift(0, [1, 2], plant);
        scenario.Formation.Followers[0].NominalDrift(0, [1, 2], told);

        Assert.Equal([2, -5], plant, (a, b) => Math.Abs(a - b) < 0.01);
        Assert.Equal(plant, told);

        Directory.Delete(_folder["out"], recursive: true);
        Directory.CreateDirectory(_folder["out"]);
        File.WriteAllText(_folder["out/scenario.toml"], "mine");
        Assert.Contains("No scenario was written", Learn(Plain(Spring()), Usual).Out);
        Assert.Equal("mine", File.ReadAllText(_folder["out/scenario.toml"]));
    }

    [Theory]
    [InlineData("--input-range 5", "is not a range")]
    [InlineData("--input-range 5:1", "is not a range")]
    [InlineData("--input-range 0:1,0:2", "this has 2 ranges")]
    [InlineData("--input-range 0:1 --input-limit 1", "takes the place of --input-limit")]
    [InlineData("--time-unit s", "--input-limit: this is required, or else --input-range")]
    [InlineData("--input-limit 1 --time-unit weeks", "--time-unit: 'weeks' is not known")]
    public void ABadRangeOrUnitIsNamed(string options, string cause) =>
        Invocation.Refused(cause, ["learn", "log.csv", "--states", "x", "--inputs", "u", .. options.Split(' ')]);

    private static string Plain(IEnumerable<(int K, double T, double X, double V, double U)> rows) =>
        Text("time,x,v,u", rows.Select(row => Row(row.T, row.X, row.V, row.U)));

    private Invocation Learn(string log, string options, params string[] others) =>
        Invocation.Succeeds(
            ["learn", _folder.Write("log.csv", log), .. others, .. options.Split(' '), "--no-report", "--out", _folder["out"]]);

    /// <summary>Runs the saved controller of a plant with one state, frozen, in a loop of the caller's.</summary>
    private void Drive(InputRange range, double period, double strength, double target, int steps, Func<double> read, Action<double> apply)
    {
        SavedController saved = ControllerFile.Parse(File.ReadAllText(_folder["out/controller.json"])).For(1);
        AgentController controller = AgentController.Frozen(new() { States = 1, InputRange = [range], Period = period }, saved);
        LeaderBeacon leader = new(states: 1, inputs: 1, period);
        for (int step = 0; step < steps; step++)
        {
            controller.Observe(new Measurement(step, [read()], [strength]));
            apply(controller.Step(leader.Announce(step, [target]))[0]);
        }
    }

    private void AssertSpring(double tolerance = 0.005)
    {
        JsonNode summary = Summary, model = summary["model"];
        double[] Rates(int i) => [(double)model["A"][i][0], (double)model["A"][i][1], (double)model["B"][i][0]];
        Assert.Equal("learned", (string)summary["status"]);
        Assert.Equal([0, 1, 0, -4, -0.5, 2], [.. Rates(0), .. Rates(1)], (double a, double b) => Math.Abs(a - b) < tolerance);
    }
}
