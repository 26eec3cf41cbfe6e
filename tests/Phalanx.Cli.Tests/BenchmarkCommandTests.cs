using System.Text.RegularExpressions;

namespace Phalanx.Cli.Tests;

public sealed class BenchmarkCommandTests : IDisposable
{
    private const string Hostile = "=a_b 5% <i>";
    private static readonly string[] Small = ["machines/*/tanks", "random/clean/00", "--seeds", "2"];
    private readonly TemporaryFolder _folder = new();

    // Under the gain k, x = exp(-kt) costs (1 + k²)/2k. The informed gain is 1, and costs 1.
    public BenchmarkCommandTests() => _folder.Write("own.toml", $$"""
        format = 1
        name = '{{Hostile}}'
        time = { duration = 12, step = 0.001 }
        model = { states = ["x"], inputs = ["u"] }
        followers = { drift = [0], input_matrix = [[1]], input_limit = 1e6, initial = [1] }
        """);

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void ASettingReachesTheControllerAndLeavesTheInformedRunAlone()
    {
        string said = Benchmark("out", _folder["own.toml"], "--set", "controller.law=-3*chi_x").Out;
        Dictionary<string, string> row = Assert.Single(Rows("out"));
        Assert.Equal(
            (1.0, 1.67, "true"), (Math.Round(row.Number("informed_cost"), 2), Math.Round(row.Number("cost_ratio"), 2), row["holds"]));
        Assert.Matches(@"own +1 of 1 +1\.67 +1\.67", said);
        Assert.True(Assert.Single(Csv.Rows(_folder["out/timing.csv"])).Number("step_time") > 0);
    }

    [Theory]
    [InlineData("faults/spikes/tanks")]
    [InlineData("random/noisy/03")]
    [InlineData("nonlinear/drawn/10015")]
    [InlineData("own.toml")]
    public void TheCommandOfARowRepeatsIt(string choice)
    {
        Benchmark("out", choice == "own.toml" ? _folder[choice] : choice, "--first-seed", "5", "--set", "learning.grow=false");
        Dictionary<string, string> row = Assert.Single(Rows("out"));
        string[] words = [.. Regex.Matches(row["command"], "'([^']*)'|(\\S+)").Select(word => word.Groups[1].Value + word.Groups[2].Value)];
        Invocation.Of([.. words[1..], "--no-report", "--out", _folder["one"]]);
        Assert.Equal(row.Number("cost"), (double)_folder.Json("one/summary.json")["cost"]);
    }

    [Fact]
    public void JobsShardsResumingAndMoreSeedsGiveTheSameRows()
    {
        Benchmark("whole", [.. Small, "--jobs", "1"]);
        Benchmark("parts/1", [.. Small, "--shard", "1/2"]);
        Benchmark("parts/2", [.. Small, "--shard", "2/2"]);
        Assert.Contains("No worse", Invocation.Succeeds("merge", _folder["parts"], "--against", _folder["whole"]).Out);
        Benchmark("grown", [.. Small[..2], "--jobs", "3"]);
        Assert.Contains("Resuming: 6 of 12 runs", Benchmark("grown", Small).Error);
        Assert.Single(new[] { "whole", "parts", "grown" }.Select(name => File.ReadAllText(_folder[$"{name}/runs.csv"])).Distinct());
    }

    [Fact]
    public void TurningCompensationOffIsWorseBeyondChanceAndANudgeOfTheProbeIsNot()
    {
        Benchmark("before", "attacks/actuator", "--seeds", "2", "--first-seed", "7", "--set", "learning.probe_amplitude=2");
        Assert.Contains(
            "No worse than", Benchmark("nudged", "--against", _folder["before"], "--set", "learning.probe_amplitude=2.000000000002").Out);

        Invocation worse = Invocation.Of(
            "benchmark", "--against", _folder["before"], "--set", "learning.probe_amplitude=2", "--set", "defense.compensate=false",
            "--out", _folder["off"]);
        Assert.Equal(1, worse.ExitCode);
        Assert.Contains("beyond chance, in attacks", worse.Error);
        Assert.Matches(@"phalanx run benchmark:attacks/actuator/\S+ .*--set defense.compensate=false --set seed=[78]", worse.Out);
        Assert.Contains(
            Csv.Rows(_folder["off/differences.csv"]),
            row => (row["name"], row["measure"], row["pairs"], row["verdict"]) == ("attacks", "steady_error", "14", "worse"));
    }

    [Fact]
    public void AProblemThatHasChangedIsNotCompared()
    {
        Benchmark("before", _folder["own.toml"]);
        File.AppendAllText(_folder["own.toml"], "\ncost = { R = 2 }");
        Invocation after = Invocation.Of("benchmark", "--against", _folder["before"], "--out", _folder["after"]);
        Assert.Equal(1, after.ExitCode);
        Assert.Contains("No run could be compared", after.Error);
    }

    [Fact]
    public void ALawThatFailsOrDoesNotFitLeavesTheOtherRuns()
    {
        Invocation partly = Invocation.Of(
            "benchmark", "machines/clean/tanks", _folder["own.toml"], "--seeds", "4", "--out", _folder["out"],
            "--set", "controller.law=-chi_x + 0*sqrt(uniform(-1, 1) + 1 - t/12)");
        Assert.Equal(1, partly.ExitCode);
        Assert.Matches("machines/clean/tanks +invalid", partly.Out);
        Assert.Equal(["diverged", "invalid", "settled"], Rows("out").Select(row => row["status"]).Distinct().Order());
        Assert.Contains(Rows("out"), row => Regex.IsMatch(row["message"], "Follower 1 diverged at t = .*: its control law gave NaN"));
    }

    [Fact]
    public void AMachineOfOnesOwnMeetsEveryConditionAndFault()
    {
        _folder.Write("own.toml", "# Noisy: noise.measurement=0.01\n" + File.ReadAllText(_folder["own.toml"]).Replace("0.001", "0.02"));
        Benchmark("out", _folder["own.toml"], "--set", "controller={kind='linear', gain='informed'}");
        // The leader rests, so a blackout changes nothing.
        Assert.Equal((14, 13), (Rows("out").Length, Rows("out").DistinctBy(row => row["cost"]).Count()));
        Assert.All(Rows("out"), row => Assert.Equal(("1", "true"), (row["cost_ratio"], row["informed"])));
    }

    [Needs(Latex.Variable, "pdflatex")]
    public void AProblemsNameStaysTextInEveryOutput()
    {
        Benchmark("before", _folder["own.toml"], "--seeds", "2");
        Benchmark("out", "--against", _folder["before"]);
        Assert.Equal(($"own/clean/{Hostile}", $"'{Hostile}"), (Rows("out")[0]["problem"], Rows("out")[0]["name"]));
        Assert.Contains("=a_b 5% &lt;i&gt;", File.ReadAllText(_folder["out/report.html"]));
        Assert.Matches("own/clean/=a.b 5% <i> +2 of 2", Latex.TextOf(_folder["out/table.tex"]));
    }

    [Theory]
    [InlineData("mashines", "no such suite. Did you mean 'machines'")]
    [InlineData("faults/spike", "no such problem. Did you mean 'faults/spikes'")]
    [InlineData("missing.toml", "missing.toml")]
    [InlineData("answers --set controller.kind=ricati", "no other problem starts either")]
    [InlineData("answers --set seed=3", "--first-seed")]
    [InlineData("answers --first-seed -1", "--first-seed must be a whole number")]
    [InlineData("answers --against @nowhere", "no such folder")]
    [InlineData("answers --against @before", "no run of the same problem and seed")]
    [InlineData("@own.toml --first-seed 1 --out @before", "its seeds begin at 0")]
    [InlineData("@own.toml --set cost.R=2 --out @before", "its --set or its problems differ")]
    [InlineData("--against @before --out @before", "this command reads this file")]
    public void BadInputIsRefusedBeforeAnyRun(string line, string message)
    {
        Benchmark("before", _folder["own.toml"], "--set", "controller.kind=none");
        SortedDictionary<string, string> before = _folder.Contents();
        string[] words = (line.Contains("--out") ? line : line + " --out @out").Replace("@", _folder.Path + "/").Split(' ');
        Invocation.Refused(message, ["benchmark", .. words]);
        Assert.Equal(before, _folder.Contents());
    }

    private Invocation Benchmark(string name, params string[] options) =>
        Invocation.Finishes(["benchmark", .. options, "--out", _folder[name]]);

    private Dictionary<string, string>[] Rows(string name) => Csv.Rows(_folder[$"{name}/runs.csv"]);
}
