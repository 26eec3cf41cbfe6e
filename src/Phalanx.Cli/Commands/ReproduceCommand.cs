using System.CommandLine;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;
using Phalanx.Reports.Pages;
using Phalanx.Reports.Reproduction;
using Phalanx.Reports.Runs;

namespace Phalanx.Cli.Commands;

/// <summary><c>phalanx reproduce</c>.</summary>
internal static class ReproduceCommand
{
    public static Command Create(Terminal terminal)
    {
        var shared = new ScenarioOptions();
        var command = new Command("reproduce", "Runs the paper's experiments, and sets its numbers beside ours.") { shared.Out };
        command.SetAction(parsed => Run(shared.Folder(parsed, "reproduction"), terminal));
        return command;
    }

    private static int Run(string path, Terminal terminal)
    {
        static RunSubject Example(string name) => ReportFile.SubjectOf(ScenarioSource.FromExample(name).Load());

        using OutputFolder folder = OutputFolder.Open(path, ReportFile.Name, Summary.Name);
        Experiments experiments = terminal.WithProgress("Simulating", progress =>
            Experiments.Run(Example("paper-literal"), Example("paper-best"), Example(Examples.Paper), progress, terminal.Stop));
        ReportFile.Write(folder, ReproductionReport.Build(experiments));
        folder.Write(Summary.Name, ReproductionReport.Summary(experiments));
        folder.Commit();

        Verdict verdict = ReproductionReport.Verdict(experiments);
        terminal.Out.WriteLine(string.Join("\n  ", verdict.Details.Prepend(verdict.Headline + ".")).ReplaceLineEndings());
        terminal.Out.WriteLine();
        Print(Comparison.StatedNumbers(experiments), terminal.Out);
        terminal.Out.WriteLine();
        terminal.Out.WriteLine(
            $"The eight figures, and settling times for other radii, are in {Path.Join(folder.Path, ReportFile.Name)}");
        return ExitCode.Finished;
    }

    private static void Print(Table table, TextWriter output)
    {
        static string Text(Cell cell) => cell.Note is null ? cell.Text : $"{cell.Text} ({cell.Note})";

        string[][] rows = [[.. table.Headers], .. table.Rows.Select(row => row.Select(Text).ToArray())];
        int[] widths = [.. table.Headers.Select((_, column) => rows.Max(row => row[column].Length))];
        foreach (string[] row in rows)
        {
            output.WriteLine(string.Join("  ", row.Select((text, k) => k == 0 ? text.PadRight(widths[0]) : text.PadLeft(widths[k]))));
        }
    }
}
