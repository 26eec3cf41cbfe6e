using System.CommandLine;
using System.Globalization;
using Phalanx.Mqtt.Agents;

namespace Phalanx.Cli.Commands;

/// <summary><c>phalanx agent</c>.</summary>
internal static class AgentCommand
{
    public static Command Create(Terminal terminal)
    {
        var shared = new ScenarioOptions();
        var network = new NetworkFlags { Broker = { Required = true } };
        var id = new Option<int>("--id") { Description = "The follower to control, from 1.", HelpName = "I", Required = true };
        var checkpoint = Flags.Text("--checkpoint", "FILE", "Keeps what is learned, and resumes from it. By default, under results/.");
        var noCheckpoint = new Option<bool>("--no-checkpoint") { Description = "Neither reads nor writes a checkpoint." };
        var wait = Flags.Seconds("--wait", "How long a step waits for its neighbours. By default, half a period.");
        var expiry = Flags.Seconds("--expiry", "How long a command stays valid. By default, five periods.");
        var timeout = Flags.Seconds("--timeout", "Gives up after this long without a measurement. By default, never.");
        var fence = Flags.Text("--fence", "BOUND[,...]", "Stops commanding past this error: one bound, or one per state.");
        var command = new Command("agent", "Controls one robot over MQTT.")
        {
            shared.Scenario, id, network.Broker, shared.Set, checkpoint, noCheckpoint, wait, expiry, timeout, fence,
        };
        network.AddTo(command);
        command.SetAction(parsed =>
        {
            var options = new AgentOptions(parsed.GetValue(id))
            {
                Checkpoint = parsed.GetValue(checkpoint),
                NoCheckpoint = parsed.GetValue(noCheckpoint),
                Wait = parsed.GetValue(wait),
                Expiry = parsed.GetValue(expiry),
                Timeout = parsed.GetValue(timeout),
                Fence = [.. parsed.GetValue(fence)?.Split(',', StringSplitOptions.TrimEntries).Select(BoundOf) ?? []],
            };
            Action<string> log = terminal.LogOf($"agent {options.Id}");
            terminal.Out.WriteLine(AgentProcess.Run(shared.Source(parsed), options, network.Read(parsed), log, terminal.Stop));
            return ExitCode.Finished;
        });
        return command;
    }

    // What is not a number is refused with the other bounds that are not above 0.
    private static double BoundOf(string text) =>
        text == "inf" ? double.PositiveInfinity
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double bound) ? bound
        : double.NaN;
}
