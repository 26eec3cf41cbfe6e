using System.CommandLine;
using Phalanx.App.Jobs;

namespace Phalanx.Cli.Commands;

/// <summary><c>phalanx reproduce</c>.</summary>
internal static class ReproduceCommand
{
    public static Command Create(Terminal terminal)
    {
        var shared = new ScenarioOptions();
        var command = new Command("reproduce", "Runs the paper's experiments, and sets its numbers beside ours.") { shared.Out };
        command.SetAction(parsed => terminal.Tell(ReproduceJob.Do(shared.Folder(parsed, "reproduction"), terminal)));
        return command;
    }
}
