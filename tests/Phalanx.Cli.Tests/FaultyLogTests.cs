using System.Text.Json.Nodes;
using Phalanx.Control;
using Phalanx.Files;
using Phalanx.Numerics;
using static Phalanx.Cli.Tests.LabLog;

namespace Phalanx.Cli.Tests;

/// <summary>Logs that invite a wrong model. Those in Logs/ are synthetic, and most state their true plant in their first lines.</summary>
public sealed class FaultyLogTests : IDisposable
{
    private const string Usual = "--states x,v --inputs u --input-limit 2", Motor = "--states speed --inputs duty --input-limit 1";
    private const string Joint = "--states pos,vel --inputs pwm --input-limit 255 --lift cos(pos) --lift sign(vel)";
    private const string Robot = "--states x,y,yaw,v,w --inputs left,right --input-limit 1 --lift v*cos(yaw) --lift v*sin(yaw)";
    private readonly TemporaryFolder _folder = new();

    private JsonNode Summary => _folder.Json("out/summary.json");

    public void Dispose() => _folder.Dispose();

    // The numbers are the last state's row of A, and then of B.
    [Theory]
    [InlineData("closed-loop-load", "--states level --inputs valve --input-limit 10", "such as a load", -0.5, 1.0)]
    [InlineData("clipped-sensor", "--states rate --inputs u --input-limit 1", "'rate' stands at its highest, 4.363", -3.0, 30.0)]
    [InlineData("end-stops", "--states h,v --inputs volts --input-limit 12 --operating-point 0.6,0", "highest, 1.2,", 0.0, -6.0, 2.0)]
    [InlineData("second-on-the-ground", "--states z,vz --inputs thr --input-range 0:1 --operating-point 2,0", "from 0 s", 0.0, -0.4, 19.62)]
    [InlineData("zeros-while-unseen", Usual + " --operating-point 1.5,0", "'x' is exactly 0", -4.0, -0.5, 2.0)]
    [InlineData("stamps-in-bursts", Motor, "in bursts", -8.0, 40.0)]
    [InlineData("comment-names-the-columns", Motor, "", -8.0, 40.0)]
    [InlineData("early-step", "--states temp --inputs heat --input-range 0:100", "at rest before the log", -1 / 120.0, 0.6 / 120)]
    [InlineData(
        "fractional-milliseconds", "--states stateEstimate.x,stateEstimate.vx --inputs controller.cmd_pitch --input-limit 2",
        "milliseconds, as a Crazyflie", -4.0, -0.5, 3.0)]
    public void TheTrueModelIsFoundAndTheFaultIsNamed(string log, string options, string said, params double[] row)
    {
        Assert.Contains(said, Learn(options, Given($"{log}.csv")).Out);

        AssertLastRow(row);
        Assert.Equal(0, (double)Summary["model"]["delay"]);
        Assert.Empty(Summary["suggestions"]["lifts"].AsArray());
        Assert.Equal("settled", RunWritten());
    }

    [Fact]
    public void OnlyTheStopsAreLeftOutAndThePageShadesThem()
    {
        string said = Invocation.Succeeds(
            "learn", Given("end-stops.csv"), "--states", "h,v", "--inputs", "volts", "--input-limit", "12", "--out", _folder["out"]).Out;

        Assert.DoesNotContain("'v' stands", said);
        Assert.InRange((int)Summary["data"]["rows_left_out"], 0.14 * 2000, 0.18 * 2000);
        Assert.Contains("\"left out\"", File.ReadAllText(_folder["out/report.html"]));
    }

    [Theory]
    [InlineData("frozen", "repeats a reading")]
    [InlineData("clipped", "'v' stands at its lowest")]
    [InlineData("sound", "")]
    public void OtherStandstillsAreFoundAndASoundLogHasNone(string fault, string said)
    {
        SeededRandom random = new(0, fault);
        var rows = Spring(rows: 3000)
            .Select(row => row with { X = row.X + (0.002 * random.Normal()), V = row.V + (0.005 * random.Normal()) })
            .ToArray();
        Invocation learned = Learn(Usual, Write("log.csv", "time,x,v,u", rows.Select(row => Row(
            row.T, fault == "frozen" && row.K % 500 > 420 ? rows[row.K - (row.K % 500) + 420].X : row.X,
            fault == "clipped" ? Math.Max(row.V, -0.3) : row.V, row.U))));

        AssertLastRow(-4, -0.5, 2);
        Assert.Contains(said, learned.Out);
        Assert.Equal(said == "", (int)Summary["data"]["rows_left_out"] == 0);
    }

    [Fact]
    public void RowsThatWereReallyTakenInBurstsKeepTheirStamps()
    {
        string log = Write("log.csv", "time,x,v,u", Spring(step: 0.002, rows: 30_000, hold: 100).Where(row => row.K % 100 < 30)
            .Where(row => row.K % 100 % 15 < 5).Select(row => Row(row.T, row.X, row.V, row.U)));

        Assert.DoesNotContain("in bursts", Learn(Usual, log).Out);
        AssertLastRow(-4, -0.5, 2);
    }

    [Theory]
    [InlineData(2.01, true)]
    [InlineData(0.01, false)]
    public void SecondsThatMayBeMillisecondsGetANote(double step, bool isNoted)
    {
        Learn(Usual, Write("log.csv", "time,x,v,u", Spring().Select(row => Row(row.K * step, row.X, row.V, row.U))));

        Assert.Equal(isNoted, Summary["notes"].ToJsonString().Contains("--time-unit ms"));
    }

    [Theory]
    [InlineData("u, v, x, time\ntime,x,v,u")]
    [InlineData("Plot of x and v against time under u\n2024 bench run\ntime,x,v,u")]
    [InlineData("time,x,v,u\n# time x v u are in SI units")]
    [InlineData("# x v u time\n# time,x,v,u")]
    public void ATitleThatMentionsTheColumnsIsNoHeader(string head)
    {
        Learn(Usual, Write("log.csv", head, Spring().Select(row => Row(row.T, row.X, row.V, row.U))));

        AssertLastRow(-4, -0.5, 2);
    }

    [Fact]
    public void RunsThatAreSplitOverFilesArePairedByFolderOrName()
    {
        string[] parts = ["run1/command", "run2/command", "run2/state", "run1/state"];
        Learn(
            "--sample-period 0.05 --states state:1 --inputs command:1 --input-limit 1",
            [.. parts.Select(name => Given($"split-runs/{name}.csv"))]);
        AssertLastRow(-2, 3);
        Assert.Equal(2, (int)Summary["data"]["stretches"]);

        string[] Files(string state, string input, int hold) =>
        [
            Write(state, "time,x,v", Spring(hold: hold).Select(row => Row(row.T, row.X, row.V))),
            Write(input, "time,u", Spring(hold: hold).Select(row => Row(row.T, row.U))),
        ];
        Learn(Usual, [.. Files("odom_b.csv", "b-cmd.csv", 20), .. Files("odom_a.csv", "a-cmd.csv", 33).Reverse()]);
        AssertLastRow(-4, -0.5, 2);

        string[] unpaired = [.. Files("first.csv", "one.csv", 20), .. Files("second.csv", "two.csv", 33)];
        Invocation unclear = Invocation.Of(["learn", .. unpaired, .. Usual.Split(' '), "--out", _folder["out"]]);
        Assert.Contains("which belong together is not clear", unclear.Error);
    }

    [Theory]
    [InlineData("")]
    [InlineData(" --Q 400,1 --R 1e-4")]
    public void ALateJointIsHeldOnItsModelAndAwayFromItsOperatingPoint(string weights)
    {
        Learn(Joint + weights, Given("joint.csv"));
        Assert.Equal("settled", RunWritten());

        // Without friction, so that the error is the holding input's alone.
        SavedController saved = ControllerFile.Parse(File.ReadAllText(_folder["out/controller.json"])).For(1);
        AgentController controller = AgentController.Frozen(new() { States = 2, InputRange = [new(-255, 255)], Period = 0.005 }, saved);
        LeaderBeacon leader = new(states: 2, inputs: 1, period: 0.005);
        Queue<double> underWay = new([0, 0]);
        double angle = 0, speed = 0;
        for (int step = 0; step < 3000; step++)
        {
            controller.Observe(new Measurement(step, [angle, speed], [0, 0.2]));
            underWay.Enqueue(controller.Step(leader.Announce(step, [1.2, 0]))[0]);
            speed += 0.005 * ((0.2 * underWay.Dequeue()) - (2 * speed) - (15 * Math.Cos(angle)));
            angle += 0.005 * speed;
        }

        Assert.Equal(1.2, angle, 1e-3);
    }

    [Fact]
    public void WeightsUnderWhichTheModelIsNotHeldGiveNoController()
    {
        Assert.Contains("--Q", Learn(Joint + " --Q 1 --R 1 --control-period 0.16", Given("joint.csv")).Out);

        Assert.Equal("no-controller", (string)Summary["status"]);
        Assert.False(File.Exists(_folder["out/controller.json"]));
    }

    [Fact]
    public void AWheeledRobotIsHeldOnlyWhileItMoves()
    {
        string said = Learn(Robot, Given("wheeled-robot.csv")).Out;
        Assert.Equal("no-controller", (string)Summary["status"]);
        Assert.Contains("No gain stabilises it at rest", said);
        Assert.Contains("cos(yaw)", File.ReadAllText(_folder["out/scenario.toml"]));

        string point = System.Text.RegularExpressions.Regex.Match(said, @"(--operating-point \S+)\.").Groups[1].Value;
        Learn($"{Robot} {point}", Given("wheeled-robot.csv"));
        Assert.Equal("settled", RunWritten());
        Assert.Contains("the scenario settles", Invocation.Succeeds(
            "export", _folder["out/scenario.toml"], "--controller", _folder["out/controller.json"], "--out", _folder["c"]).Out);
    }

    [Fact]
    public void AStateThatGivesNoFitIsNotSuggested()
    {
        string said = Learn("--states swing,draught --inputs push --input-limit 2", Given("false-suggestion.csv")).Out;

        Assert.Equal("bad-fit", (string)Summary["status"]);
        Assert.DoesNotContain("the model fits with", said);
    }

    /// <summary>A small sample of the study in bench/.</summary>
    [Fact]
    public void ModelsFromClosedLoopsUnderALoadAreRightOrRefused()
    {
        RegulatedLog[] logs =
            [.. Enumerable.Range(0, 12).Select(seed => RegulatedLog.Learn(seed, Directory.CreateDirectory(_folder[$"{seed}"]).FullName))];

        Assert.All(logs.Where(log => log.IsLearned), log => Assert.InRange(log.Error, 0, 0.15));
        Assert.InRange(logs.Where(log => log.IsExciting).Average(log => log.IsLearned ? 1.0 : 0), 0.9, 1);
        Assert.Contains(logs, log => !log.IsLearned);
    }

    private static string Given(string name) => Path.Join(AppContext.BaseDirectory, "Logs", name);

    private string Write(string name, string header, IEnumerable<string> rows) => _folder.Write(name, Text(header, rows));

    private Invocation Learn(string options, params string[] logs) =>
        Invocation.Succeeds(["learn", .. logs, .. options.Split(' '), "--no-report", "--out", _folder["out"]]);

    private string RunWritten()
    {
        Invocation.Succeeds(
            "run", _folder["out/scenario.toml"], "--controller", _folder["out/controller.json"], "--no-report", "--out", _folder["run"]);
        return (string)_folder.Json("run/summary.json")["status"];
    }

    private void AssertLastRow(params double[] truth)
    {
        JsonNode summary = Summary, model = summary["model"];
        double[] found = [.. model["A"].AsArray()[^1].AsArray().GetValues<double>(), (double)model["B"].AsArray()[^1][0]];
        Assert.Equal("learned", (string)summary["status"]);
        Assert.Equal(truth, found, (double a, double b) => Math.Abs(a - b) <= (a * b == 0 ? 0.01 : 0.03 * Math.Abs(a)));
    }
}
