using System.CommandLine;
using Phalanx.App.Jobs;
using Phalanx.Files.Scenarios;

namespace Phalanx.Cli.Commands;

/// <summary><c>phalanx export</c>.</summary>
internal static class ExportCommand
{
    public static Command Create(Terminal terminal)
    {
        var shared = new ScenarioOptions();
        var id = new Option<int>("--id") { Description = "The follower to export.", HelpName = "I", DefaultValueFactory = _ => 1 };
        var name = Flags.Text("--name", "NAME", "What the names of the files and functions begin with. By default, the scenario file's.");
        var command = new Command("export", "Writes a follower's frozen controller as C, for a microcontroller.")
        {
            shared.Scenario, shared.Controller, id, name, shared.Out, shared.Set,
        };
        command.SetAction(parsed =>
        {
            ScenarioSource source = shared.Source(parsed);
            string stem = ExportJob.StemOf(source, parsed.GetValue(name));
            return terminal.Tell(ExportJob.Do(source, parsed.GetValue(id), stem, shared.Folder(parsed, $"{stem}-export"), terminal));
        });
        return command;
    }
}
