using System.Globalization;
using Phalanx.Analysis;
using Phalanx.App;
using Phalanx.App.Runs;
using Phalanx.Control;
using Phalanx.Files.Scenarios;
using Phalanx.Reports.Pages;
using Phalanx.Reports.Runs;
using Phalanx.Simulation;

namespace Phalanx.Reports.Tests;

public class RunReportTests
{
    private static readonly Lazy<Page> Paper = new(() => Reported.Paper().Page());

    [Fact]
    public void ThePaperExampleHasEveryPart()
    {
        Page page = Paper.Value;
        Assert.Equal(Tone.Good, page.Verdict.Tone);
        Assert.Equal(
            ["Playback", "Tracking", "Errors", "Learning", "Commands", "Attacks", "Disturbances"], page.Sections.Select(s => s.Heading));
        Assert.All(page.Charts(), chart => Assert.True(chart.X.Label.Length > 0 && chart.Y.Label.Length > 0, chart.Title));
        Assert.Equal(
            [40, -40], page.Charts().Single(chart => chart.Title == "Command ux").Guides.Where(g => !g.IsVertical).Select(g => g.At));
        Assert.Equal(10, page.Charts().Single(chart => chart.Title == "Critic weights of follower 3").Series.Count);
        Assert.Equal(4, page.Table("Fall-backs").Rows.Count);
    }

    [Fact]
    public void ARangeIsDrawnAtItsOwnEndsAndAnAngleErrorIsWrapped()
    {
        const string Text = """
            format = 1
            time = { duration = 1, step = 0.01 }
            model = { states = ["a"], inputs = ["u"], angles = ["a"] }
            controller = { kind = "linear", gain = [[100]] }
            followers = { drift = [0], input_matrix = [[1]], input_range = [-1, 3], initial = [-6] }
            """;
        Page page = ScenarioSource.FromText(Text).Page();
        Assert.Equal([3, -1], page.Charts().Single(chart => chart.Title == "Command u").Guides.Where(g => !g.IsVertical).Select(g => g.At));
        Assert.Equal(Math.Tau - 6, page.Series("Formation error in a", "Follower 1").Y[0], 1e-5);
        Assert.Equal("> 99.9%", page.Table("Peak command, from mid-range to an end").Rows[0].Texts()[^1]);
    }

    [Fact]
    public void NoiseBringsTheEstimateBesideTheTruth()
    {
        // Without an estimator the estimate is the measurement, so its error is the noise.
        Page page = Reported.Carts(1, "noise.measurement=[0.1, 0]", "leader.initial=[1000, 1]", "followers.initial=auto").Page();
        double[] truth = page.Series("Follower 1: estimate of x", "True").Y;
        Assert.Equal(999, truth[0]);
        Assert.Equal(truth.Average(), page.Series("Follower 1: estimate of x", "Estimated").Y.Average(), 0.1);
        Assert.Equal(0.1, Math.Sqrt(page.Series("Estimation error in x", "Follower 2").Y.Average(error => error * error)), 0.02);
        Assert.All(page.Series("Estimation error in vx", "Follower 2").Y, error => Assert.Equal(0, error));
    }

    [Fact]
    public void AnInputGainIsShownWhereItIsNotOne()
    {
        Page page = Reported.Carts(1, "controller={kind='irl', gain='auto'}", "followers.nominal_input_matrix=[[0], [0.6]]").Page();
        Assert.All(
            page.Table("Input gain").Rows, row => Assert.Equal(1 / 0.6, double.Parse(row[1].Text, CultureInfo.InvariantCulture), 0.05));
    }

    [Fact]
    public void ALateActuatorIsShownAsIdentified()
    {
        Table table = Reported.Paper("actuator={lag=0.04, delay=0.02}", "time.duration=5").Page().Table("Lag");
        double Time(IReadOnlyList<Cell> row, string header) => table.Headers.ToList().IndexOf(header) is >= 0 and var column
            ? double.Parse(row[column].Text.Split(' ')[0], CultureInfo.InvariantCulture)
            : 0;
        Assert.All(table.Rows, row => Assert.Equal(0.06, Time(row, "Lag") + Time(row, "Delay"), 0.015));
    }

    [Fact]
    public void EachFollowerKeepsOneColourOfItsOwn()
    {
        Series[] lines = [.. Paper.Value.Charts().SelectMany(chart => chart.Series).Where(line => line.Name.Contains("Follower"))];
        Assert.Equal((4, 4), (lines.DistinctBy(line => (line.Name, line.Color)).Count(), lines.DistinctBy(line => line.Color).Count()));
    }

    [Fact]
    public void TheTrueAttackIsThePapersAndTheEstimateStartsAtTheAlarm()
    {
        Series truth = Paper.Value.Series("Follower 1: attack on ux", "True");
        Series estimate = Paper.Value.Series("Follower 1: attack on ux", "Estimated");
        static double Attack(double t) => t < 7.999 ? 0 : (0.32 * Math.Sin(0.83 * t)) + (0.15 * Math.Cos((1.64 * t) + 0.45));
        Assert.All(truth.X.Zip(truth.Y), point => Assert.Equal(Attack(point.First), point.Second, 1e-6));
        double first = estimate.X[Array.FindIndex(estimate.Y, double.IsFinite)];
        Assert.Equal(["Follower 1", "8 s", Format.Instant(first)], Paper.Value.Table("First alarm").Rows[0].Texts()[..3]);
        Assert.Equal(["Follower 1", "actuator ux", Format.Instant(first)], Paper.Value.Table("Raised").Rows[0].Texts()[..3]);
    }

    [Fact]
    public void AnAlarmIsTimedFromTheInjectionAndNotFromLostMessagesBeforeIt()
    {
        Page page = Reported
            .Paper("time.duration=10", "attack=[{kind='dropout', probability=0.01, targets=[2]}, {start=8, targets=[2], signal=[3, 0]}]")
            .Page();
        Assert.Equal("8 s", page.Table("First alarm").Rows[1][1].Text);
        Assert.Equal(["dropout", "attack"], page.Charts().First().Guides.Select(guide => guide.Label));
    }

    [Fact]
    public void AnOverpoweredFollowerIsNamedInTheVerdict()
    {
        Page page = Reported.Paper("attack=[{start=8, end=9, targets=[3], signal=[60, 0]}]").Page();
        Assert.NotEqual(Tone.Good, page.Verdict.Tone);
        Assert.Contains(page.Verdict.Details, detail => detail.StartsWith("Follower 3: overpowered", StringComparison.Ordinal));
    }

    [Fact]
    public void ADivergedRunSaysSoAndEndsWhereItStopped()
    {
        Page page = Reported.Carts(1, "followers.drift=['vx', '30*vx']").Page();
        Assert.Equal(Tone.Bad, page.Verdict.Tone);
        Assert.StartsWith("Diverged", page.Verdict.Headline);
        Assert.All(page.Charts(), chart => Assert.InRange(chart.X.Range.Value.To, 0.1, 1));
    }

    [Fact]
    public void ARunThatNeverStartedStillHasAPage()
    {
        Scenario scenario = Reported.Carts(1).Load();
        RunResult result = Simulator.Run(scenario.Formation) with { Failure = new(1, 0, "Not finite.") };
        Page page = new RunReport(ReportFile.SubjectOf(scenario)).Build(result, RunVerdict.Of(scenario, result).OnPage);
        Assert.Contains("Not finite.", page.Markup());
    }

    [Fact]
    public void ControllersInOtherProcessesLeaveTheRestOfThePage()
    {
        Scenario scenario = Reported.Paper("time.duration=9").Load();
        RunReport report = new(ReportFile.SubjectOf(scenario));
        World world = new(scenario.Formation, threads: 1);
        RunResult result = Simulator.Run(world, new RemoteTeam(new LocalTeam(world)), report.Observe, CancellationToken.None);
        Page page = report.Build(result, RunVerdict.Of(scenario, result).OnPage);
        Assert.Contains("ran in other processes", page.Markup());
        Assert.DoesNotContain(page.KeyFigures, figure => figure.Label == "Alarms");
        Assert.NotEmpty(page.Series("Injected into ux", "Follower 4").Y);
    }

    [Theory]
    [InlineData(1000, 6, 0.02)]
    [InlineData(2500, 1, 0.02)]
    public void ALargeTeamShowsItsEnvelopeAndItsWorstInUnder15Megabytes(int count, double duration, double step)
    {
        // Moving offsets in three dimensions are the most that a playback must store.
        Page page = Reported.Carts(
            3,
            $"followers.count={count}",
            FormattableString.Invariant($"time={{duration={duration}, step={step}}}"),
            "followers.offset=['-i', 'sin(t + i)', 0, 0, 0, 0]",
            "followers.initial=['-i', 0, 0, 0, 0, 0]",
            "attack=[{targets=[777], signal=[500, 0, 0]}]").Page();
        Assert.InRange(page.Bytes().Length, 0, 15_000_000);
        Chart errors = page.Charts().Single(chart => chart.Title == "Coordination error of each follower");
        Assert.Equal((SeriesKind.Band, "Follower 777", 5), (errors.Series[0].Kind, errors.Series[1].Name, errors.Series.Count));
        Assert.Equal(errors.Series[1].Y.Max(), errors.Series[0].High.Max());
    }

    [Fact]
    public void TheWeakestStandingOfAClaimIsTheOneShown()
    {
        static Certificate[] Claims(Standing standing, double value) =>
            [new("k", "Claim", standing, [new("b", "Bound", value)], $"{standing}.")];
        Certification claims = new([], [Claims(Standing.Proven, 1), Claims(Standing.NotCertified, 2), Claims(Standing.Proven, 3)]);
        IReadOnlyList<Cell> row = Reported.Carts(1).Page(claims).Table("Standing").Rows.Single();
        Assert.Equal(["Claim", "Not certified", "Bound = 1 to 3", "Follower 2: NotCertified."], row.Texts());
        Assert.Equal("for 1 of 3", row[1].Note);
    }

    private sealed class RemoteTeam(ITeam inner) : ITeam
    {
        public void Command() => inner.Command();

        public AgentController ControllerAt(int index) => null;
    }
}
