using System.Text;
using Phalanx.Analysis;
using Phalanx.App;
using Phalanx.App.Runs;
using Phalanx.Files.Scenarios;
using Phalanx.Reports.Pages;
using Phalanx.Reports.Runs;
using Phalanx.Simulation;

namespace Phalanx.Reports.Tests;

/// <summary>Runs scenarios into pages, and finds things in pages.</summary>
internal static class Reported
{
    public const string HostileName = "</script><b>x";

    /// <summary>Double integrators in one to three dimensions, with a given gain, so that a run is quick.</summary>
    public static ScenarioSource Carts(int dimensions, params string[] changes)
    {
        string[] axes = [.. "xyz".Take(dimensions).Select(axis => $"{axis}")];
        string Each(string pattern) => string.Join(", ", axes.Select(axis => pattern.Replace("#", axis)));
        string Unit(string axis, int value) => string.Join(", ", axes.Select(other => other == axis ? value : 0));
        return ScenarioSource.FromText($"""
            format = 1
            name = "Carts"
            time = {"{ duration = 8, step = 0.02 }"}
            [model]
            states = [{Each("'#'")}, {Each("'v#'")}]
            inputs = [{Each("'u#'")}]
            positions = [{Each("'#'")}]
            [leader]
            drift = [{Each("'v#'")}, {Each("0")}]
            initial = [{Each("0")}, {Each("1")}]
            [followers]
            count = 3
            drift = [{Each("'v#'")}, {Each("0")}]
            input_matrix = [{Each($"[{Each("0")}]")}, {string.Join(", ", axes.Select(axis => $"[{Unit(axis, 1)}]"))}]
            input_limit = 10
            offset = [{Each("'-i'")}, {Each("0")}]
            initial = [{Each("'1 - i'")}, {Each("0")}]
            [controller]
            kind = "linear"
            gain = [{string.Join(", ", axes.Select(axis => $"[{Unit(axis, 4)}, {Unit(axis, 4)}]"))}]
            """).With(changes);
    }

    public static ScenarioSource Paper(params string[] changes) => ScenarioSource.FromExample(Examples.Paper).With(changes);

    public static Page Page(this ScenarioSource source, Certification certification = null)
    {
        Scenario scenario = source.Load();
        RunReport report = new(ReportFile.SubjectOf(scenario));
        RunResult result = Simulator.Run(scenario.Formation, report.Observe);
        return report.Build(result, RunVerdict.Of(scenario, result).OnPage, certification);
    }

    public static byte[] Bytes(this Page page)
    {
        using MemoryStream stream = new();
        page.Write(stream);
        return stream.ToArray();
    }

    /// <summary>The page's markup and data, without its scripts.</summary>
    public static string Markup(this Page page)
    {
        string html = Encoding.UTF8.GetString(page.Bytes());
        return html[..html.IndexOf("<script>", StringComparison.Ordinal)];
    }

    public static IEnumerable<Chart> Charts(this Page page) => page.Blocks<ChartGrid>().SelectMany(grid => grid.Charts);

    public static Series Series(this Page page, string chart, string name) =>
        page.Charts().Single(each => each.Title == chart).Series.Single(series => series.Name == name);

    public static Table Table(this Page page, string header) => page.Blocks<Table>().First(table => table.Headers.Contains(header));

    public static string[] Texts(this IReadOnlyList<Cell> row) => [.. row.Select(cell => cell.Text)];

    public static IEnumerable<T> Blocks<T>(this Page page) => page.Sections.SelectMany(section => section.Blocks).OfType<T>();
}
