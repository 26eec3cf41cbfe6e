using System.CommandLine;
using Phalanx.Mqtt.Teams;

namespace Phalanx.Cli.Commands;

/// <summary><c>phalanx team arm</c> and <c>phalanx team disarm</c>.</summary>
internal static class TeamCommand
{
    public static Command Create(Terminal terminal)
    {
        var action = new Argument<string>("action") { Description = "Either arm or disarm." }.AcceptOnlyFromAmong("arm", "disarm");
        var network = new NetworkFlags { Broker = { Required = true } };
        var timeout = Flags.Seconds("--timeout", "How long to wait for the broker and the agents to confirm. By default, 10.");
        var command = new Command("team", "Lets a team's commands act, or stops them.") { action, network.Broker, timeout };
        network.AddTo(command);
        command.SetAction(parsed =>
        {
            terminal.Out.WriteLine(ArmingProcess.Run(
                parsed.GetValue(action) == "arm", parsed.GetValue(timeout), network.Read(parsed), terminal.LogOf("team"),
                terminal.Stop));
            return ExitCode.Finished;
        });
        return command;
    }
}
