using Phalanx.App;
using Phalanx.App.Sweeps;
using Phalanx.Files.Sweeps;
using Phalanx.Reports.Pages;
using Phalanx.Reports.Sweeps;
using Phalanx.Simulation;

namespace Phalanx.Cli.Tests;

public class SweepPartsTests
{
    [Theory]
    [InlineData("a=0.1:0.5:5", "0.1|0.2|0.3|0.4|0.5")]
    [InlineData("a=-0.3:0.1:5", "-0.3|-0.2|-0.1|0|0.1")]
    [InlineData("a=10:1:4", "10|7|4|1")]
    [InlineData("a=3:9:1", "3")]
    [InlineData("a=[[1,2],[3,4]], uniform(1,2),{x=1,y=2}", "[[1,2],[3,4]]|uniform(1,2)|{x=1,y=2}")]
    [InlineData("a=\"x\\\",(\",'y,z',C:\\saved.json", "\"x\\\",(\"|'y,z'|C:\\saved.json")]
    public void ValuesAreReadAsMeant(string option, string values) => Assert.Equal(values.Split('|'), VariedKey.Parse(option).Values);

    // Newcombe, "Two-sided confidence intervals for the single proportion", Statistics in Medicine 17 (1998): the score method.
    [Theory]
    [InlineData(81, 263, 0.2553, 0.3662)]
    [InlineData(15, 148, 0.0624, 0.1605)]
    [InlineData(0, 20, 0, 0.1611)]
    [InlineData(1, 29, 0.0061, 0.1718)]
    public void IntervalsMatchPublishedOnes(int successes, int trials, double low, double high)
    {
        Assert.Equal(low, RunGroup.Wilson(successes, trials).Low, 4);
        Assert.Equal(high, RunGroup.Wilson(successes, trials).High, 4);
    }

    [Theory]
    [InlineData(false, @"phalanx run 'my file' --set a=1 --set 'b=['\''$x'\'']'")]
    [InlineData(true, "phalanx run 'my file' --set a=1 --set 'b=[''$x'']'")]
    public void CommandsAreQuoted(bool isPowerShell, string command) =>
        Assert.Equal(command, ShellCommand.Of(["run", "my file", "--set", "a=1", "--set", "b=['$x']"], isPowerShell));

    [Fact]
    public void TheReportPlotsEachControllerAgainstTheSortedKey()
    {
        double?[] times = [1, 3, 2, null, 5, 7, null, null];
        SweptRun[] runs = [.. times.Select((time, run) =>
            new SweptRun(run, [run / 4, run / 2 % 2], time is null ? RunStatus.Unsettled : RunStatus.Settled, time, run, 1, ""))];
        SweepSubject sweep =
            new("", [new("controller.kind", ["irl", "paper"], null), new("k", ["9", "4"], [9, 4])], 2, runs, _ => "");
        Chart[] charts = [.. SweepCharts.Against(sweep, 1, sweep.Groups())];
        Assert.Equal(["irl", "paper"], charts[0].Series.Select(series => series.Name));
        Assert.Equal([4, 9], charts[0].Series[0].X);
        Assert.Equal([2, 2, double.NaN, 6], charts[0].Series.SelectMany(series => series.Y));
        Assert.Equal([50, 100, 0, 100], charts[1].Series.SelectMany(series => series.Y));
        Assert.Equal((7, "5 of 8 runs settled"), (sweep.Worst!.Run, SweepReport.Verdict(sweep).Headline));
    }

    [Fact]
    public void ALogGetsTheTimeLeft()
    {
        using StringWriter log = new();
        var clock = new SetClock();
        new SweepProgress(earlier: 10, pending: 4, new Terminal(TextWriter.Null, log), clock).Watch(finished =>
        {
            clock.Seconds = 1;
            finished();
            clock.Seconds = 90;
            finished();
        });
        Assert.Equal(
            "Resuming: 10 of 14 runs are done.\n12 of 14 runs, about 0:01:30 left\n", log.ToString().ReplaceLineEndings("\n"));
    }

    private sealed class SetClock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
