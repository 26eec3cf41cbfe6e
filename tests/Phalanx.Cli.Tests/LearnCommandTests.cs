using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Phalanx.App;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Cli.Tests;

public sealed class LearnCommandTests : IDisposable
{
    private static readonly string[] Columns = ["--states", "angle,speed", "--inputs", "torque", "--input-limit", "4"];
    private static readonly string[] Sine = ["--lift", "sin( angle )"];
    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void APendulumNeedsItsSineAndAPoorFitLeavesNoController()
    {
        string log = _folder.Write("log.csv", Pendulum(2000));
        Learn(log, Sine);

        JsonNode model = Summary("out")["model"];
        Assert.Equal(["angle", "speed", "sin( angle )"], model["features"].AsArray().GetValues<string>());
        Assert.Equal(-20, (double)model["A"][1][2], 0.05);
        Assert.Equal(3, (double)model["B"][1][0], 0.05);
        Assert.Contains("a controller was learned", File.ReadAllText(_folder["out/report.html"]));
        Assert.Contains("Simulation of speed", File.ReadAllText(_folder["out/report.html"]));
        Assert.True(File.Exists(_folder["out/controller.json"]));

        Assert.StartsWith("The model fits badly", Learn(log).Out);
        Assert.Equal("bad-fit", (string)Summary("out")["status"]);
        Assert.Equal(["sin(angle)"], Summary("out")["suggestions"]["lifts"].AsArray().GetValues<string>());
        Assert.False(File.Exists(_folder["out/controller.json"]));
    }

    [Theory]
    [InlineData("paper", "px,py,vx,vy", "ux,uy", "40")]
    [InlineData("f16-game", "aoa,q,elevator", "u", "1000", "--Q", "1", "--R", "1")]
    [InlineData("starter", "x,v", "force", "10", "--lift", "sin(x)")]
    public void TheControllerFromOurOwnTrajectorySettlesThatPlant(
        string example, string states, string inputs, string limit, params string[] more)
    {
        Invocation.Succeeds("new", _folder["plant.toml"], "--from", example);
        string[] run =
            ["run", _folder["plant.toml"], "--no-report", "--set", "time.duration=15", "--set", "metrics.settling_radius=0.2"];
        Invocation.Succeeds([.. run, "--out", _folder["probed"]]);
        string[] columns = ["--states", states, "--inputs", inputs, "--input-limit", limit];
        Invocation.Succeeds(["learn", _folder["probed/trajectory.csv"], .. columns, .. more, "--out", _folder["out"], "--no-report"]);
        Invocation.Succeeds([.. run, "--controller", _folder["out/controller.json"], "--out", _folder["frozen"]]);
        Invocation.Succeeds([.. run, "--set", "controller.kind=none", "--out", _folder["idle"]]);

        Assert.Equal("settled", (string)Summary("frozen")["status"]);
        Assert.True((double)Summary("frozen")["cost"] < (double)Summary("idle")["cost"]);
    }

    [Fact]
    public void TheScenarioHasTheDelayAndThePrintedCommandExportsItUnderTheLogsName()
    {
        string text = LabLog.FirstOrder(0.005, 1500, 0, 0.5, 80, LabLog.Steps(100, -6, 6), noise: 0.05, late: 4, lag: 0.03);
        string said = Invocation.Succeeds(
            "learn", _folder.Write("Motor A.csv", text), "--states", "y", "--inputs", "u", "--input-limit", "12", "--no-report",
            "--out", _folder["out"]).Out;

        Actuator actuator = ScenarioSource.FromFile(_folder["out/scenario.toml"]).Load().Formation.Actuator;
        Assert.Equal(0.02, actuator.Delay[0], 5e-4);
        Assert.Equal(0.03, actuator.Lag[0], 5e-4);

        string[] export = ["export", _folder["out/scenario.toml"], "--controller", _folder["out/controller.json"], "--name", "Motor_A"];
        Assert.Contains(ShellCommand.Of(export), said);
        Assert.Contains("the scenario settles", Invocation.Succeeds([.. export, "--out", _folder["c"]]).Out);
        Assert.Contains("motor_a_1_step(", File.ReadAllText(_folder["c/motor_a_1.h"]));
    }

    [Fact]
    public void TheScenarioLeavesOutADelayThroughWhichThePlantWouldFall()
    {
        // Without its holding input of 100, y drops by 160 in 20 ms, and the log spans about 40.
        Func<int, double> steps = LabLog.Steps(100, -1, 1);
        IEnumerable<string> rows = LabLog.FirstOrder(0.005, 1500, 0, 0.5, 80, steps, noise: 0.05, late: 4).Split('\n').Skip(1)
            .Select((row, k) => LabLog.Row(row[..row.LastIndexOf(',')], 100 + steps(k)));
        string log = _folder.Write("log.csv", LabLog.Text("time,y,u", rows));
        Invocation.Succeeds(
            "learn", log, "--states", "y", "--inputs", "u", "--input-range", "0:110", "--no-report", "--out", _folder["out"]);

        Assert.Equal(0.02, (double)Summary("out")["model"]["delay"], 1e-3);
        Assert.Contains("starts idle", File.ReadAllText(_folder["out/scenario.toml"]));
        Assert.True(ScenarioSource.FromFile(_folder["out/scenario.toml"]).Load().Formation.Actuator.IsIdeal);
    }

    [Fact]
    public void ADuplicatedColumnIsNamedAndNamesStayText()
    {
        string log = _folder.Write("log.csv", string.Join('\n', Pendulum(500).Split('\n')
            .Select((line, at) => $"{line},{(at == 0 ? "<b>x" : line.Split(',')[2])}")));

        Invocation learned = Invocation.Succeeds(
            "learn", log, "--states", "angle,speed,<b>x", "--inputs", "torque", "--input-limit", "4", "--out", _folder["out"]);

        Assert.Contains("'<b>x' duplicates 'speed'", learned.Out);
        Assert.DoesNotContain("<b>x", File.ReadAllText(_folder["out/report.html"]));
    }

    [Fact]
    public void TwoLogsAreNotJoinedAndTheOperatingPointMayBeNamed()
    {
        Learn(_folder.Write("a.csv", Pendulum(600)),
            [_folder.Write("b.csv", Pendulum(500)), .. Sine, "--operating-point", "Angle=pi/6", "--no-report"]);

        Assert.Equal(2, (int)Summary("out")["data"]["stretches"]);
        Assert.Equal(10.0 / 3, (double)Summary("out")["controller"]["holding_input"][0], 0.02);
    }

    [Theory]
    [InlineData("--lift", "sin(angel)", "Did you mean 'angle'?")]
    [InlineData("--lift", "torque^2", "may use only")]
    [InlineData("--lift", "log(angle)", "log.csv:2:1: the lift 'log(angle)' comes to -inf")]
    [InlineData("--Q", "1,2,3", "--Q: this has 3 numbers")]
    [InlineData("--R", "0", "--R: this must be above 0")]
    [InlineData("--window", "1/0", "--window: '1/0' is not a finite number")]
    [InlineData("--operating-point", "height=1", "'height' is not a state")]
    [InlineData("--input-hold", "hold", "Did you mean 'held'?")]
    [InlineData("--agent", "1", "no column 'agent'")]
    [InlineData("--time", "angle", "asked for twice")]
    [InlineData("--until", "0.02", "too little data")]
    public void ABadOptionIsNamed(string option, string value, string cause)
    {
        Invocation.Refused(cause, ["learn", _folder.Write("log.csv", Pendulum(100)), .. Columns, option, value, "--out", _folder["out"]]);
        Assert.False(Directory.Exists(_folder["out"]));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ADamagedLogGivesAResultOrAnErrorWithItsPlace(bool isEuropean)
    {
        string clean = Pendulum(80, isEuropean ? t => $"31.12.2025 {TimeSpan.FromSeconds(t + 36_000):hh\\:mm\\:ss\\.fff}" : null);
        clean = isEuropean ? Regex.Replace(clean.Replace(',', ';'), @"(?<!31|31\.12)\.", ",") : clean;
        HashSet<int> codes = [];
        for (int seed = 0; seed < 120; seed++)
        {
            // Half of the damage goes to the first lines, where the header is.
            int cut = seed % 2 == 0 ? clean.Length : 60;
            string log = _folder.Write("log.csv", Mutation.Of(clean[..cut], seed) + clean[cut..]);
            Invocation learned = Invocation.Of(["learn", log, .. Columns, .. Sine, "--no-report", "--out", _folder["out"]]);

            bool hasPlace = Regex.IsMatch(learned.Error, $@"^{Regex.Escape(log)}(:\d+:\d+: |: this is not a text file)");
            Assert.True(learned.ExitCode == 0 || (learned.ExitCode == 2 && hasPlace), $"Seed {seed}: {learned}");
            codes.Add(learned.ExitCode);
        }

        Assert.Equal([0, 2], codes.Order());
    }

    [Fact]
    public void TheLocaleChangesNoByte()
    {
        string log = _folder.Write("log.csv", Pendulum(1200).Replace("\n5,", "\nnan,"));
        string said = Learn(log, Sine).Out;
        SortedDictionary<string, string> files = _folder.Contents("out");
        Assert.Equal(said, Locale.Under(Locale.Odd, () => Learn(log, Sine).Out));

        Assert.Equal(files, _folder.Contents("out"));
    }

    /// <summary>θ̈ = -20 sin θ - 0.1θ̇ + 3u, whirling at first, with the torque held for 10 ms.</summary>
    private static string Pendulum(int rows, Func<double, string> stamp = null)
    {
        StringBuilder text = new("time,angle,speed,torque");
        double angle = 0, speed = 12;
        for (int row = 0; row < rows; row++)
        {
            double t = row / 100.0, torque = 0.3 + Math.Sin(2.3 * t) + (0.5 * Math.Sin(17 * t));
            text.Append(CultureInfo.InvariantCulture, $"\n{stamp?.Invoke(t) ?? (object)t},{angle:F6},{speed:F6},{torque:F6}");
            for (int substep = 0; substep < 200; substep++)
            {
                speed += 5e-5 * ((-20 * Math.Sin(angle)) - (0.1 * speed) + (3 * torque));
                angle += 5e-5 * speed;
            }
        }

        return text.ToString();
    }

    private Invocation Learn(string log, params string[] more) =>
        Invocation.Succeeds(["learn", log, .. more, .. Columns, "--out", _folder["out"]]);

    private JsonNode Summary(string folder) => _folder.Json($"{folder}/summary.json");
}
