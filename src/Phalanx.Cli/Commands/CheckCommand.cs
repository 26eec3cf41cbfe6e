using System.CommandLine;
using Phalanx.App.Jobs;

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
        command.SetAction(parsed => terminal.Tell(CheckJob.Do(shared.Source(parsed), terminal)));
        return command;
    }
}
