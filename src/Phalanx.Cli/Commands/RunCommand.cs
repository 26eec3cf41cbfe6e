using System.CommandLine;
using Phalanx.Analysis;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Cli.Commands;

/// <summary><c>phalanx run</c>.</summary>
internal static class RunCommand
{
    public static Command Create(Terminal terminal)
    {
        var shared = new ScenarioOptions(isOptional: true);
        var command = new Command("run", "Simulates a scenario, learns, and writes the results.")
        {
            shared.Scenario, shared.Out, shared.Set, shared.Controller, shared.NoReport,
        };
        command.SetAction(parsed =>
        {
            ScenarioSource source = shared.Source(parsed);

            // A folder of its own spares the results of the run that learned the saved controllers.
            string folderName = parsed.GetValue(shared.Controller) is null ? source.Stem : $"{source.Stem}-frozen";
            return Run(source.Load(), shared.Folder(parsed, folderName), !parsed.GetValue(shared.NoReport), terminal);
        });
        return command;
    }

    private static int Run(Scenario scenario, string path, bool hasReport, Terminal terminal)
    {
        using OutputFolder folder = OutputFolder.Open(path, RunOutput.Names(hasReport));
        using RunOutput output = new(scenario, folder, hasReport);
        double steps = scenario.Formation.Steps;
        RunResult result = terminal.WithProgress("Simulating", progress => Simulator.Run(
            scenario.Formation,
            snapshot =>
            {
                output.Observe(snapshot);
                progress(snapshot.Step / steps);
            },
            terminal.Stop));

        Certification? certification = output.Finish(result);
        terminal.Stop.ThrowIfCancellationRequested();
        folder.Commit();
        return RunSummary.Print(scenario, result, folder.Path, terminal, certification);
    }
}
