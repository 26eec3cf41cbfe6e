using System.CommandLine;
using Phalanx.Mqtt.Teams;

namespace Phalanx.Cli.Commands;

/// <summary><c>phalanx lead</c>.</summary>
internal static class LeadCommand
{
    public static Command Create(Terminal terminal)
    {
        var shared = new ScenarioOptions();
        var network = new NetworkFlags { Broker = { Required = true } };
        var run = Flags.Text("--run", "NAME", "The name that the robots give the experiment, if they give one.");
        var start = Flags.Seconds("--start", "The Unix time of step 0, for a shared clock. By default, now.");
        var command = new Command("lead", "Publishes the scenario's leader over MQTT, in real time.")
        {
            shared.Scenario, network.Broker, shared.Set, run, start,
        };
        network.AddTo(command);
        command.SetAction(parsed =>
        {
            terminal.Out.WriteLine(LeaderProcess.Run(
                shared.Source(parsed), parsed.GetValue(run) ?? "", parsed.GetValue(start), network.Read(parsed),
                terminal.LogOf("leader"), terminal.Stop));
            return ExitCode.Finished;
        });
        return command;
    }
}
