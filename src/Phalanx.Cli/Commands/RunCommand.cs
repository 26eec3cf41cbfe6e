using System.CommandLine;
using Phalanx.Analysis;
using Phalanx.Files.Input;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Toml;
using Phalanx.Simulation;

namespace Phalanx.Cli.Commands;

/// <summary><c>phalanx run</c>.</summary>
internal static class RunCommand
{
    public static Command Create(Terminal terminal)
    {
        var shared = new ScenarioOptions(isOptional: true);
        var controller = new Option<string?>("--controller")
        {
            Description = "Runs the controllers of an earlier run's controller.json, frozen.",
            HelpName = "FILE",
        };
        var command = new Command("run", "Simulates a scenario, learns, and writes the results.")
        {
            shared.Scenario, shared.Out, shared.Set, controller, shared.NoReport,
        };
        command.SetAction(parsed =>
        {
            ScenarioSource source = shared.Source(parsed);
            string folderName = source.Stem;
            if (parsed.GetValue(controller) is { } saved)
            {
                // A folder of its own spares the results of the run that learned these controllers.
                source = source.With([new ScenarioOverride("controller.saved", new TextNode(new Place("--controller"), saved))]);
                folderName += "-frozen";
            }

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

        Certification certification = output.Finish(result);
        terminal.Stop.ThrowIfCancellationRequested();
        folder.Commit();
        return RunSummary.Print(scenario, result, folder.Path, terminal, certification);
    }
}
