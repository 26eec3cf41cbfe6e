using System.Globalization;
using System.Text.Json.Nodes;
using Phalanx.Mqtt.Protocol;
using Phalanx.Mqtt.Tests.Support;

namespace Phalanx.Mqtt.Tests;

public sealed class PacedTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();
    private readonly WatchedBroker _broker = new();
    private readonly List<Child> _children = [];

    public void Dispose()
    {
        _children.ForEach(child => child.Dispose());
        _broker.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public void TheFormationSettlesAgainAfterAnAgentIsKilledAndAfterTheBrokerRestarts()
    {
        _folder.Write("carts.toml", Carts.Text);
        Child plant = Start("plant", "--speed", "2", "--set", "time.duration=4000", "--no-report");
        Child[] agents = [.. Enumerable.Range(1, 4).Select(id => Start("agent", "--id", $"{id}"))];
        string checkpoint = Path.Join(_folder.Path, agents[1].Says(@"keeping a checkpoint in (\S+)").Groups[1].Value);
        UntilErrors(errors => errors.Max() < 0.05);

        agents[1].Kill();
        JsonNode saved = JsonNode.Parse(File.ReadAllText(checkpoint));
        plant.Says("agent 2 went offline");
        UntilErrors(errors => errors[1] > 1 && errors.Where((_, index) => index != 1).Max() < 0.1);

        Child revived = Start("agent", "--id", "2");
        JsonNode first = _broker.Until((address, _) => address == new Address(2, Subject.Command), Logs);
        Assert.Equal(Weights(saved["agents"][0]), Weights(first));
        Assert.Contains(Weights(first), weight => weight != 0);
        plant.Says($"agent 2 is back at step \\d+, with its policy of step {saved["checkpoint"]["step"]}");
        UntilErrors(errors => errors.Max() < 0.05);

        // The outage is made long enough for every command to expire, and the carts to be pulled away.
        Child[] all = [plant, agents[0], revived, agents[2], agents[3]];
        _broker.Stop();
        Array.ForEach(all, process => process.Says("lost the broker"));
        Thread.Sleep(1000);
        _broker.Forget();
        _broker.Start();
        UntilErrors(errors => errors.Max() > 0.2, steps: 1);
        Array.ForEach(all, process => process.Says("reconnected"));
        UntilErrors(errors => errors.Max() < 0.05);
        Assert.DoesNotContain(all, process => process.HasExited);
    }

    [Fact]
    public void ACommandIsHeldUntilItExpiresAndThenTheInputIsZero()
    {
        string scenario = _folder.Write("carts.toml", Carts.Text);
        using Invoked plant = new(
            "plant", scenario, "--set", "followers.count=1", "--set", "graph.kind=chain", "--set", "time.duration=0.4", "--paced",
            "--broker", _broker.Address, "--out", _folder["out"]);
        string run = (string)_broker.Until((address, _) => address.Agent == 1, () => plant.Output)["run"];
        _broker.Publish(1, Subject.Command, $$"""{"run":"{{run}}","step":0,"expires":3,"command":[500]}""");
        _broker.Until((_, json) => json["end"] is not null, () => plant.Output);
        _broker.Publish(1, Subject.Status, $$"""{"online":true,"instance":"a","run":"{{run}}"}""");
        _broker.Publish(1, Subject.Status, """{"online":false,"instance":"a"}""");

        Assert.Contains("No report came from agent 1", plant.Exits());
        IEnumerable<double> forces = File.ReadLines(_folder["out/trajectory.csv"]).Select(line => line.Split(','))
            .Where(cells => cells[1] == "1").Select(cells => double.Parse(cells[4], CultureInfo.InvariantCulture));
        Assert.Equal([20, 20, 20, 0, 0, 0, 0, 0, 0, 0, 0], forces);
        JsonNode agent = _folder.Json("out/network.json")["agents"][0];
        Assert.Equal((2, 8), ((int)agent["late_steps"], (int)agent["expired_steps"]));
        Assert.False(File.Exists(_folder["out/controller.json"]));
    }

    [Fact]
    public void AReportIsWrittenWhenOneAgentNeverComesBack()
    {
        string scenario = _folder.Write("carts.toml", Carts.Text);
        using Invoked plant = new("plant", scenario, "--speed", "4", "--broker", _broker.Address, "--out", _folder["out"]);
        Invoked[] agents = [.. Enumerable.Range(1, 4)
            .Select(id => new Invoked("agent", scenario, "--id", $"{id}", "--broker", _broker.Address, "--no-checkpoint"))];
        try
        {
            plant.Says("running paced");
            agents[0].Interrupt();
            Assert.Contains("No report came from agent 1,", plant.Exits());
        }
        finally
        {
            Array.ForEach(agents, agent => agent.Dispose());
        }

        JsonArray reports = _folder.Json("out/summary.json")["agents"].AsArray();
        Assert.Equal([2, 3, 4], reports.Select(report => (int)report["id"]));
        Assert.True(File.Exists(_folder["out/report.html"]));
    }

    [Needs("PHALANX_PYTHON", "a Python interpreter that has paho-mqtt")]
    public void ThePythonRobotIsBroughtIntoFormation()
    {
        File.Copy(Child.Beside("carts.toml"), _folder["carts.toml"]);
        Child[] agents = [Start("agent", "--id", "1"), Start("agent", "--id", "2")];
        Array.ForEach(agents, agent => agent.Says("connected"));
        string python = Environment.GetEnvironmentVariable("PHALANX_PYTHON");
        using (Child robot = new(python, _folder.Path, [Child.Beside("robot.py"), _broker.Address, "600"]))
        {
            robot.Says(@"t = 0 s, largest position error 3\.000");
            robot.Says(@"error 0\.0\d+\n.*error 0\.0\d+");
            Array.ForEach(agents, agent => agent.Says("keeping a checkpoint"));
        }

        // The robot starts again from step 0. The agents follow it, keep what they have learned, and end when it does.
        Thread.Sleep(1000);
        using Child again = new(python, _folder.Path, [Child.Beside("robot.py"), _broker.Address, "2"]);
        again.Exits();
        Assert.All(agents, agent => agent.Says("resumed at step"));
        Array.ForEach(agents, agent => agent.Exits());
    }

    [Needs("PHALANX_PYTHON", "a Python interpreter that has paho-mqtt")]
    public void ThePythonRobotObeysItsCommandsKeepsTimeThroughAnOutageAndEndsWithoutABroker()
    {
        string python = Environment.GetEnvironmentVariable("PHALANX_PYTHON");
        using (Child tests = new(python, _folder.Path, ["-B", Child.Beside("robot_test.py")]))
        {
            tests.Exits();
        }

        _broker.Stop();
        using Child brief = new(python, _folder.Path, [Child.Beside("robot.py"), _broker.Address, "0.1", "other"]);
        using Child robot = new(python, _folder.Path, [Child.Beside("robot.py"), _broker.Address, "600"]);
        brief.Says("the broker is away");
        brief.Exits();

        // By now paho's own pauses would be of 8 s, or 160 steps. The robot's are of 10.
        robot.Says("t = 6 s");
        _broker.Start();
        int before = 20 * (robot.Output.Split('\n').Length - 1);
        Assert.InRange((int)_broker.Until((_, _) => true, () => robot.Output)["step"], 120, before + 100);
    }

    private static double[] Weights(JsonNode json) => [.. json["weights"].AsArray().Select(weight => (double)weight)];

    private string Logs() => string.Join("\n\n", _children.Select(child => child.Output));

    private Child Start(string command, params string[] arguments)
    {
        _children.Add(Child.Phalanx(_folder.Path, [command, "carts.toml", "--broker", _broker.Address, .. arguments]));
        return _children[^1];
    }

    /// <summary>Waits until the carts' distances from their places pass a test at some steps in a row.</summary>
    private void UntilErrors(Func<double[], bool> test, int steps = 25)
    {
        double[] positions = new double[5], errors = [];
        int streak = 0;
        HashSet<int> seen = [];
        _broker.Until(
            (address, json) =>
            {
                if (address.Subject == Subject.Measurement)
                {
                    positions[address.Agent] = (double)json["state"][0];
                    seen.Add(address.Agent);
                    if (address.Agent == 4 && seen.Count == 5)
                    {
                        errors = [.. Enumerable.Range(1, 4).Select(id => Math.Abs(positions[id] - positions[0] - (2 * id)))];
                        streak = test(errors) ? streak + 1 : 0;
                    }
                }

                return streak >= steps;
            },
            () => $"other errors than {string.Join(", ", errors)}:\n{Logs()}");
    }
}
