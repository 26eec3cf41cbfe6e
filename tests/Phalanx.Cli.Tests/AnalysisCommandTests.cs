using System.Text.Json.Nodes;

namespace Phalanx.Cli.Tests;

public sealed class AnalysisCommandTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public AnalysisCommandTests() => Invocation.Succeeds("new", Paper, "--from", "paper");

    private string Paper => _folder["paper.toml"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void CheckPrintsThePapersSpectrum()
    {
        string text = Invocation.Succeeds("check", Paper).Out;
        Assert.Contains("0.4567, 2.4530, 2.8442, 4.8461", text);
        Assert.Contains("valid, with no warnings", text);
    }

    [Fact]
    public void AWarningSaysWhatToChangeAndIsNoFailure()
    {
        string text = Invocation.Succeeds("check", Paper, "--set", "cost.gamma=0.3").Out;
        Assert.Matches(@"WARNING +gamma .*no solution\. That is at t = .* 20 of 20 sampled times fail\.\s+Raise cost\.gamma to 0\.5", text);
        Assert.Contains("valid, with 1 warning.", text);
    }

    [Theory]
    [InlineData("graph.pinning=[0,0,0,0]", "pin")]
    [InlineData("cost.R=0", "cost.R")]
    public void AnInvalidScenarioIsBadInput(string setting, string cause)
    {
        Invocation invocation = Invocation.Of("check", Paper, "--set", setting);
        Assert.Equal((2, ""), (invocation.ExitCode, invocation.Out));
        Assert.Contains(cause, invocation.Error);
    }

    [Fact]
    public void AStateThatCannotBeObservedIsNamedAndRefused()
    {
        string[] sets = ["--set", "model.measured=['px', 'py']", "--set", "followers.nominal_drift=['vx', 0, 0, 0]"];
        foreach (string[] command in (string[][])[["check", Paper], ["run", Paper, "--out", _folder["out"]]])
        {
            Invocation invocation = Invocation.Of([.. command, .. sets]);
            Assert.Equal(2, invocation.ExitCode);
            Assert.Matches("leaves out vy, which follower 1 cannot observe.*Add a sensor for vy.*nominal_drift", invocation.Error);
        }

        Assert.False(Directory.Exists(_folder["out"]));
    }

    [Fact]
    public void ARunReportsItsCertificates()
    {
        string text = Invocation.Succeeds("run", Paper, "--set", "time.duration=9", "--no-report", "--out", _folder["out"]).Out;
        Assert.Matches("Certificates +proven: formation_error and critic.*; estimated: network, .*value", text);

        JsonNode summary = _folder.Json("out/summary.json");
        JsonNode bound = summary["certificate"]["formation_error"], follower = summary["agents"][3]["certificate"];
        Assert.Equal((double)summary["steady_error"] / 0.45666, (double)bound["steady_bound"], 1e-3);
        Assert.Equal(["critic", "koopman", "value", "settling", "inverse_optimal"], follower.AsObject().Select(member => member.Key));
        Assert.Equal(
            ("proven", "not-certified"), ((string)follower["critic"]["standing"], (string)follower["inverse_optimal"]["standing"]));
        Assert.NotEmpty((string)follower["inverse_optimal"]["reason"]);
    }
}
