using System.CommandLine;
using Phalanx.App.Jobs;
using Phalanx.Files.Scenarios;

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
            return terminal.Tell(RunJob.Do(source, shared.Destination(parsed, folderName), terminal));
        });
        return command;
    }
}
