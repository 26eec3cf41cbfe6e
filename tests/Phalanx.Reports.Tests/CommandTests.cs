using System.Text.Json.Nodes;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Reports.Tests;

public sealed class CommandTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    private string Report => _folder["report.html"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void RunWritesAReportAndLeavesNoStaleOne()
    {
        Succeeds("run", "--set", "time.duration=2");
        Assert.Contains("<h2>Certificates</h2>", File.ReadAllText(Report));
        Succeeds("run", "--set", "time.duration=1", "--no-report");
        Assert.False(File.Exists(Report));
    }

    [Fact]
    public void ReproduceSetsOurNumbersBesideThePapers()
    {
        string output = Succeeds("reproduce"), html = File.ReadAllText(Report);
        Assert.All(Enumerable.Range(1, 8), figure => Assert.Contains($"<h3>Figure {figure}:", html));

        // These follow from the paper's own initial states and signals, whatever the controller.
        Assert.Matches(@"at scale 0\.5 +≈ 30( +26\.41){3}", output);
        Assert.Matches(@"at scale 2\.5 +> 150( +132\.1){3}", output);
        Assert.Matches(@"along x +−5 to 6( +−5 to 6){3}", output);
        Assert.Matches(@"attack +≈ 0\.67( +0\.6[67]\d?){3}", output);
        Assert.Matches(@"disturbance +≈ 0\.063( +0\.06[23]\d?){3}", output);

        JsonNode summary = _folder.Json("summary.json");
        ILookup<string, JsonNode> runs = summary["runs"].AsArray().ToLookup(run => (string)run["controller"]);
        Assert.Equal(1.61, (double)runs["paper-literal"].ElementAt(1)["steady_error"], 0.005);
        Assert.Equal(5, runs["irl-deadline"].Count(run => (double)run["settling_times"][1] <= 2));
        Assert.Contains("Settling time against initial error", html);
        Assert.All(runs["paper-best"], run => Assert.InRange((double)run["steady_error"], 0, 0.38));

        // The simulator's own metric, on a scenario scaled by its own key, must agree.
        ScenarioSource scaled = ScenarioSource.FromExample("paper-best").With("followers.initial_scale=2", "metrics.settling_radius=2");
        Assert.Equal(2, (double)summary["settling_radii"][3]);
        Assert.Equal(Simulator.Run(scaled.Load().Formation).SettlingTime, (double)runs["paper-best"].ElementAt(3)["settling_times"][3]);
    }

    [Fact]
    public void TheBestSettingsKeepWhatThePaperStates()
    {
        Formation formation = ScenarioSource.FromExample("paper-best").Load().Formation;
        var (cost, critic, learning) = (formation.Controller.Cost, formation.Controller.Critic, formation.Controller.Learning);
        Assert.Equal(
            (Control.ControllerKind.Paper, 6, 0.65, 1.35), (formation.Controller.Kind, critic.Centers.Length, cost.Alpha, cost.Beta));
        Assert.Equal([5, 5, 3, 3], critic.Scale);
        Assert.Equal([50], critic.InitialWeights.Distinct());
        Assert.Equal([0.08, 0.08], cost.R.ToDiagonal(2, "R"));
        Assert.Equal((0.65, 1.7, 1.2, 0.18), (learning.P, learning.Q, learning.K1, learning.K2));
        Assert.Equal((0.25, 0.05, 80, 8.0), (learning.Window, learning.ReplayPeriod, learning.ReplaySize, learning.ReplayUntil));
    }

    private string Succeeds(params string[] arguments) => Invocation.Succeeds([.. arguments, "--out", _folder.Path]).Out;
}
