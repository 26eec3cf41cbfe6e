using System.CommandLine;
using Phalanx.Analysis.Checks;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;

namespace Phalanx.Cli.Commands;

/// <summary><c>phalanx check</c>.</summary>
internal static class CheckCommand
{
    public static Command Create(Terminal terminal)
    {
        var shared = new ScenarioOptions();
        var command = new Command("check", "Validates a scenario, and tests the method's assumptions without simulating.")
        {
            shared.Scenario, shared.Set,
        };
        command.SetAction(parsed =>
        {
            Scenario scenario = shared.Source(parsed).Load();
            Print(scenario, DesignCheck.Run(scenario.Formation, terminal.Stop), terminal.Out);
            return ExitCode.Finished;
        });
        return command;
    }

    private static void Print(Scenario scenario, IReadOnlyList<Finding> findings, TextWriter output)
    {
        void Row(string verdict, string key, string text) => output.WriteLine($"  {verdict,-9}{key,-14}{Wording.Printable(text)}");

        output.WriteLine(Wording.Printable(scenario.Name));
        output.WriteLine();
        foreach (Finding finding in findings)
        {
            string verdict = finding.Verdict switch { Verdict.Passed => "ok", Verdict.Warning => "WARNING", _ => "skipped" };
            Row(verdict, finding.Key, finding.Message);
            if (finding.Advice is { } advice)
            {
                Row("", "", advice);
            }
        }

        foreach (string note in scenario.Notes)
        {
            Row("note", "", note);
        }

        int warnings = findings.Count(finding => finding.Verdict == Verdict.Warning);
        output.WriteLine();
        output.WriteLine($"The scenario is valid, with {(warnings == 0 ? "no warnings" : Wording.Count(warnings, "warning"))}.");
    }
}
