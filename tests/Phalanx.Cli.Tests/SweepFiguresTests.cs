using System.Text.Json.Nodes;
using System.Xml.Linq;
using Phalanx.Reports.Pages;
using Phalanx.Reports.Print;
using Phalanx.Reports.Sweeps;
using Phalanx.Simulation;

namespace Phalanx.Cli.Tests;

/// <summary>What a sweep gives a paper: its columns, its figure and its table.</summary>
public sealed class SweepFiguresTests : IDisposable
{
    private const string Hostile = "a_b 50% <i>&#$ {x} ~^\\ [é] χ 漢";
    private readonly TemporaryFolder _folder = new();

    // With the gain k, x = x(0) exp(-kt) but for the hold. The limit is too wide to matter.
    public SweepFiguresTests() => _folder.Write("s.toml", $$"""
        format = 1
        name = '{{Hostile}}'
        time = { duration = 4, step = 0.001 }
        model = { states = ["x"], inputs = ["u"] }
        followers = { drift = [0], input_matrix = [[1]], input_limit = 1e6, initial = ["uniform(1, 2)"] }
        controller = { kind = "linear", gain = [[2]] }
        """);

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void EffortAndTheErrorsRoundAnAttackMatchTheirClosedForms()
    {
        Sweep("--set", "followers.initial=[3]", "--vary", "attack=[],[{start=2, end=3, signal=[4]}]");
        Dictionary<string, string>[] rows = Csv.Rows(_folder["out/runs.csv"]);
        Assert.Equal(3 * (1 - Math.Exp(-8)), rows[0].Number("effort"), 1e-3);
        Assert.Equal(("", ""), (rows[0]["error_before_attack"], rows[0]["error_under_attack"]));
        Assert.Equal(3 * Math.Exp(-2 * 0.6 * 2), rows[1].Number("error_before_attack"), 1e-3);
        Assert.Equal(2 + (((3 * Math.Exp(-4)) - 2) * Math.Exp(-2)), rows[1].Number("error_under_attack"), 2e-3);
    }

    [Fact]
    public void AnAlarmIsTrueOnlyForAFollowerThatIsAttacked()
    {
        // The step in the drift is no attack, yet it raises an alarm in follower 1.
        string[] team =
        [
            "--set", "controller.kind=irl", "--set", "time.step=0.01", "--set", "time.duration=10", "--set", "followers.count=2",
            "--set", "followers.drift=['3*(i == 1)*(t > 6)']", "--set", "attack=[{start=8, targets=[2], signal=[3]}]",
        ];
        Sweep(team);
        Invocation.Succeeds(["run", _folder["s.toml"], .. team, "--no-report", "--out", _folder["one"]]);
        JsonNode agents = _folder.Json("one/summary.json")["agents"];
        Dictionary<string, string> row = Assert.Single(Csv.Rows(_folder["out/runs.csv"]));
        Assert.InRange((double)agents[0]["alarm_time"], 6, 8);
        Assert.Equal((double)agents[1]["alarm_time"] - 8, row.Number("detection_delay"), 1e-9);
        Assert.Equal("1", row["false_alarms"]);
        Assert.Equal(row.Number("cost"), (double)agents[0]["cost"] + (double)agents[1]["cost"], 1e-9);
    }

    [Fact]
    public void TheTerminalAndTheFigureHaveEachCombination()
    {
        string said = Sweep("--vary", "controller.kind=none,linear", "--vary", "defense.compensate=true,false", "--seeds", "3").Out;
        Assert.Matches(@"  none, defense.compensate=false +0% settled", said);
        Assert.Matches(@"  linear, defense.compensate=false +100% settled", said);
        XElement figure = XElement.Load(_folder["out/error.svg"]);
        Assert.Equal(
            [4, 4], new[] { "polyline", "polygon" }.Select(shape => figure.Descendants().Count(each => each.Name.LocalName == shape)));

        string[] errors = Csv.Rows(_folder["out/curves.csv"])[^1]["error"].Split(' ');
        Assert.Equal(Math.Exp(-2), double.Parse(errors[100], null) / double.Parse(errors[0], null), 1e-3);
    }

    [Fact]
    public void ABandHasThePercentilesOfTheSeedsAndRisesWhenOneDiverges()
    {
        static SweptRun Run(int k) => new(k, [], k < 9 ? RunStatus.Settled : RunStatus.Diverged, 1, 1, 1, "")
        {
            Curve = new(0.5, k < 9 ? [k + 1, 1] : [k + 1]),
        };
        SweptRun[] runs = [.. Enumerable.Range(0, 11).Select(Run)];
        Chart chart = Assert.Single(ErrorCharts.Of(new("", [], 11, runs, _ => "")));
        Assert.Equal((2, 6, 10), (chart.Series[0].Low[0], chart.Series[1].Y[0], chart.Series[0].High[0]));
        Assert.Equal([0, 0.5], chart.Series[1].X);
        Assert.True(chart.Series[0].High[1] > chart.Y.Range.Value.To);
    }

    [Fact]
    public void TheTableHasMeansDeviationsAndPairedDifferences()
    {
        double[] costs = [10, 20, 30, 11, 22, 33];
        SweptRun[] runs = [.. costs.Select((cost, k) => new SweptRun(k, [k / 3], RunStatus.Settled, 1, 1, cost, ""))];
        CaptionedTable[] tables = [.. SweepTables.Of(new("", [new("k", ["a", "b"], null)], 3, runs, _ => ""))];
        Assert.Equal("22 ± 11", tables[0].Table.Rows[1][5].Text);

        // With 2 degrees of freedom, t = (2p - 1)/√(2p(1 - p)), which is 8.860 at p = 1 - 0.05/8.
        Assert.Equal("+2 (−3.12, +7.12)", tables[1].Table.Rows[0][3].InOneLine);
    }

    [Needs(Latex.Variable, "pdflatex")]
    public void TheTableCompilesAloneAndInsideAPaperAndNamesStayText()
    {
        Sweep("--vary", "controller.gain=[[1]],[[2]]", "--vary", "cost.R=1e-9:1:40", "--set", "time.step=0.1", "--seeds", "2");
        _folder.Write("out/paper.tex", @"\documentclass{article}\begin{document}Before.\input{table}After.\end{document}");
        string alone = Latex.TextOf(_folder["out/table.tex"]), inside = Latex.TextOf(_folder["out/paper.tex"]);
        Assert.All(new[] { alone, inside }, text => Assert.Contains("b 50% <i>&#$ {x}", text));
        Assert.Contains("After.", inside);
    }

    private Invocation Sweep(params string[] options) =>
        Invocation.Succeeds(["sweep", _folder["s.toml"], .. options, "--no-report", "--out", _folder["out"]]);
}
