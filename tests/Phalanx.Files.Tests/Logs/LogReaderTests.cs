using System.Text;
using Phalanx.Files.Input;
using Phalanx.Files.Logs;

namespace Phalanx.Files.Tests.Logs;

public sealed class LogReaderTests : IDisposable
{
    private const string Clean = "time,x,u\n0,1.5,-2\n0.5,1234.25,0\n1.25,3,0.125\n";
    private static readonly double[] Numbers = [0, 1.5, -2, 0.5, 1234.25, 0, 1.25, 3, 0.125];
    private static readonly LogRequest Request = new(["x"], ["u"]);
    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(Clean)]
    [InlineData("time;x;u\r\n0;1,5;-2\r\n0,5;1.234,25;0\r\n1,25;3;0,125")]
    [InlineData("u\tx\tT\r\u22122\t1,5\t0\r0\t1\u202F234,25\t0,5\r0,125\t3\t1,25\r")]
    [InlineData("\"time\", \"x\", \"u\"\n\"0\", \"1,5\", \"-2\"\n\"0,5\",\"1234,25\",\"0\"\n\"1,25\",\"3\",\"0,125\"\n")]
    [InlineData(
        "sep=;\nRig \"B, x, u\n\nRate;200\n Time [s] ; X (m); U ;\ns;m;1/s\n0;1.5;-2;\n;;;\n  \n"
        + "0.5;1234.25;0;\n1.25;3;0.125;\nEnd\n")]
    [InlineData("# t x u\n  0.0e0  1.5  -2\n# paused\n  5.0e-1  1234.25  0\n  1.25  3  0.125\n")]
    [InlineData("time,note,x,u\n0,\"a, \"\"b\"\"\nc\",1.5,-2\n0.5,,\"1,234.25\",0\n0.5,,1234.25,0\ntime,note,x,u\n1.25,d,3,0.125\n")]
    [InlineData("time,x,u\n0,1.5,-2\n0.1,,1\n0.2,NaN,1\n,1,1\n0.3,1\n0.5,1234.25,0\n0.7,1,#N/A\n1.25,3,0.125\n2,1,1.5e-")]
    [InlineData("time_ms,x,u\n7000,1.5,-2\n7500,1234.25,0\n8250,3,0.125\n")]
    [InlineData("timestamp,x,u\n1766210000.123456789,1.5,-2\n1766210000.623456789,1234.25,0\n1766210001.373456789,3,0.125\n")]
    [InlineData("time,x,u\n23:59:59.25,1.5,-2\n23:59:59.750,1234.25,0\n00:00:00.5,3,0.125\n")]
    [InlineData("time,x,u\n59:59.25,1.5,-2\n59:59.75,1234.25,0\n00:00.5,3,0.125\n")]
    [InlineData(
        "time,x,u\n2025-03-30T01:59:59+01:00,1.5,-2\n2025-03-30T00:59:59.5Z,1234.25,0\n2025-03-30 03:00:00.25+02:00,3,0.125\n")]
    [InlineData("time,x,u\n1/2/2025 11:59:59 PM,1.5,-2\n1/2/2025 11:59:59.5 PM,1234.25,0\n1/3/2025 12:00:00.25 AM,3,0.125\n")]
    [InlineData("time;x;u\n01.02.2025 23:59:59;1,5;-2\n01.02.2025 23:59:59,5;1234,25;0\n02.02.2025 00:00:00,25;3;0,125\n")]
    [InlineData("t,agent,x,u\n0,0,9,0\n0,1,1.5,-2\n0.5,0,9,0\n0.5,1.0,1234.25,0\n1.25,1,3,0.125\n")]
    [InlineData("TimeUS,x,u\n7000000,1.5,-2\n7500000,1234.25,0\n8250000,3,0.125\n")]
    [InlineData("time_boot_ms,x,u\n7000,1.5,-2\n7500,1234.25,0\n8250,3,0.125\n")]
    [InlineData("millis(),x,u\n7000,1.5,-2\n7500,1234.25,0\n8250,3,0.125\n")]
    [InlineData("Time (µsec),x,u\n0,1.5,-2\n500000,1234.25,0\n1250000,3,0.125\n")]
    [InlineData("Time,x,u\n(ms),(V),(V)\n\n-500,1.5,-2\n0,1234.25,0\n750,3,0.125\n")]
    [InlineData("x-axis,x,u\nsecond,Volt,Volt\n-0.5,1.5,-2\n0,1234.25,0\n0.75,3,0.125\n")]
    [InlineData("timestamp,x,u\n1766210000000,1.5,-2\n1766210000500,1234.25,0\n1766210001250,3,0.125\n")]
    [InlineData("timestamp,x,u\n1766210000000000,1.5,-2\n1766210000500000,1234.25,0\n1766210001250000,3,0.125\n")]
    [InlineData("timestamp,x,u,q[0]\n1766210000,1.5,-2,0\n1766710000,1234.25,0,0\n1767460000,3,0.125,0\n")]
    [InlineData("Timestamp,x,u,stateEstimate.z\n7000,1.5,-2,0\n7500,1234.25,0,0\n8250,3,0.125,0\n")]
    [InlineData("%time,x,u,field.z\n2000000000,1.5,-2,0\n2500000000,1234.25,0,0\n3250000000,3,0.125,0\n")]
    [InlineData("header.stamp.sec,header.stamp.nanosec,x,u\n7,0,1.5,-2\n7,500000000,1234.25,0\n8,250000000,3,0.125\n")]
    [InlineData("time,x,u,X\n0,1.5,-2,9\n0.5,1234.25\u0003,0,9\n1.25,3,0.125,9\n")]
    public void EachWayOfSavingGivesTheCleanNumbers(string text) => Assert.Equal(Numbers, Flat(Read(text)));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("latin1", false)]
    public void EachEncodingGivesTheCleanNumbers(string name, bool hasMark)
    {
        Encoding encoding = Encoding.GetEncoding(name);
        string path = _folder.Write(
            "log.csv", [.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Clean.Replace("x", "Höhe über NN [°]"))]);

        Assert.Equal(Numbers, Flat(LogReader.Read(path, new(["höhe_über_nn"], ["u"]))));
    }

    [Theory]
    [InlineData("", "1:1", "empty")]
    [InlineData("1,2,3\n4,5,6\n", "1:1", "no row names the columns")]
    [InlineData("Title\ntime,xx,u\n0,1,2\n", "2:1", "no column is named 'x'")]
    [InlineData("step,x,u\n0,1,2\n", "1:1", "--time")]
    [InlineData("time,x,u,x\n0,1,2,3\n", "1:10", "duplicates the name of column 2")]
    [InlineData("time,x,u\n0,1,2\n10,1,2\n20,1,2\n", "1:1", "--time-unit")]
    [InlineData("timestamp,x,u\n5000,1,2\n5002,1,2\n5004,1,2\n", "1:1", "--time-unit")]
    [InlineData("time,x,u\n", "1:1", "no rows of numbers")]
    [InlineData("time,x,u\n0,1,\n1,2,\n", "1:8", "'u' has no values")]
    [InlineData("time,x,u\n0,1,2\n1, 1.2.3,2\n", "3:4", "'1.2.3' in column 'x' is not a number")]
    [InlineData("time,x,u\n0,1,2\n1,1e999,2\n", "3:3", "too large")]
    [InlineData("time,x,u\n0,1,5,2\n", "2:7", "decimal commas")]
    [InlineData("time,x,u\n0,\"1,2\n1,2,3\n", "2:3", "never closed")]
    [InlineData("time;x;u\n0;1,5;2\n1;1.5;2\n", "3:3", "one decimal mark")]
    [InlineData("time;x;u\n0,5;1.234;2\n1;987;2\n", "2:5", "decimals or thousands")]
    [InlineData("time,x,u\n0,\"1,234\",2\n1,987,2\n", "2:4", "decimals or thousands")]
    [InlineData("time,x,u\n12:30,1,2\n", "2:1", "hours and minutes, or minutes and seconds")]
    [InlineData("time,x,u\n12:30:00,1,2\n5,1,2\n", "3:1", "not a clock time")]
    [InlineData("time,x,u\n0,1,2\n0,2,2\n0,3,2\n1,4,2\n1,5,2\n", "3:1", "--sample-period")]
    [InlineData("time,x,u\n4,1,2\n3,2,2\n2,3,2\n1,4,2\n", "3:1", "Sort the rows")]
    [InlineData("time,x,u\n0,1,2\ntime,u,x\n1,2,1\n", "3:1", "other columns")]
    public void WhatIsAmbiguousIsRefusedAtItsPlace(string text, string place, string cause)
    {
        string message = Assert.Throws<InputException>(() => Read(text)).Message;

        Assert.StartsWith($"{_folder["log.csv"]}:{place}: ", message);
        Assert.Contains(cause, message);
    }

    [Theory]
    [InlineData("Sample Interval,2.5e-01\n", 0.25)]
    [InlineData("# sampling rate: 2 kHz\n", 0.0005)]
    [InlineData("dt [ms] = 4\n", 0.004)]
    public void ASampleIndexTakesTheStepThatIsStatedAndNoOther(string title, double step)
    {
        const string Rows = "index,x,u\n0,1,2\n1,3,4\n2,5,6\n";

        Assert.Equal(2 * step, Read(title + Rows, Request with { Time = "index" }).Tracks[0].Time(2), 1e-12);
        Assert.Contains("counts samples", Assert.Throws<InputException>(() => Read(Rows, Request with { Time = "index" })).Message);
    }

    [Theory]
    [InlineData("0,1.5,-2\n0.5,1234.25,0\n1.25,3,0.125\n")]
    [InlineData("Run 7\n0;1,5;-2\n0,5;1234,25;0\n1,25;3;0,125\n")]
    [InlineData("0 1.5 -2\n0.5 1234.25 0\n1.25 3 0.125\n")]
    [InlineData("t_ms,a,a\n0,1.5,-2\n500,1234.25,0\n1250,3,0.125\n")]
    public void ColumnsGoByNumberWithOrWithoutAHeader(string text) =>
        Assert.Equal(Numbers, Flat(Read(text, new(["2"], ["3"]) { Time = "1" })));

    [Fact]
    public void TheEchoOfARos2TopicHasItsNanosecondsBesideItsSeconds() => Assert.Equal(
        Numbers,
        Flat(Read("7,0,base,1.5,-2\n7,500000000,base,1234.25,0\n8,250000000,base,3,0.125\n", new(["4"], ["5"]) { Time = "1" })));

    [Fact]
    public void WhatIsLeftOutIsNotedAtItsPlace() => Assert.Equal(
        [$"{_folder["log.csv"]}:3:3: a row without 'x' is left out (2 times)."],
        Read("t_s,x,u\n0,1,2\n1,,2\n2,nan,2\n3,1,2\n").Notes.Select(note => note.ToString()));

    [Fact]
    public void ATrajectoryIsSplitByAgentWithoutItsLeaderOrItsAlarms()
    {
        const string Text = "t,agent,x,u,chi_x,alarm\n0,0,9,0,0,0\n0,1,1,2,0,0\n0,2,3,4,0,0\n1,0,9,0,0,0\n1,1,5,6,0,1\n1,2,7,8,0,0\n";
        LogFile all = Read(Text);

        Assert.True(all.IsTrajectory);
        Assert.Equal(["1", "2"], all.Agents);
        Assert.Equal([0, 1, 2, 0, 3, 4, 1, 7, 8], Flat(all));
        Assert.Equal([0, 3, 4, 1, 7, 8], Flat(Read(Text, Request with { Agents = ["2"] })));
        Assert.Contains("Use 0, 1 or 2", Assert.Throws<InputException>(() => Read(Text, Request with { Agents = ["3"] })).Message);
    }

    [Fact]
    public void RowsCanBeCountedInsteadOfTimedAndCanBeCutToASpan() => Assert.Equal(
        [0.5, 2, 0, 1.5, 4, 0],
        Flat(Read("x,u\n1,0\n2,0\nNaN,NaN\n4,0\n5,0\n", Request with { SamplePeriod = 0.5, From = 0.5, Until = 1.5 })));

    private static double[] Flat(LogFile log) =>
        [.. log.Tracks.SelectMany(track =>
            Enumerable.Range(0, track.Count).SelectMany(row => (double[])[track.Time(row), .. track.Values(row)]))];

    private LogFile Read(string text, LogRequest request = null) =>
        LogReader.Read(_folder.Write("log.csv", text), request ?? Request);
}
