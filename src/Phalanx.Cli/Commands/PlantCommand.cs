using System.CommandLine;
using Phalanx.App;
using Phalanx.App.Runs;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;
using Phalanx.Mqtt.Plants;
using Phalanx.Mqtt.Transport;
using Phalanx.Simulation;

namespace Phalanx.Cli.Commands;

/// <summary><c>phalanx plant</c>.</summary>
internal static class PlantCommand
{
    public static Command Create(Terminal terminal)
    {
        var shared = new ScenarioOptions();
        var network = new NetworkFlags();
        var listen = Flags.Text("--listen", "[ADDRESS:]PORT", "Embeds a broker, on loopback unless an address is given.");
        var paced = new Option<bool>("--paced") { Description = "Runs in real time, instead of waiting for every command." };
        var speed = new Option<double?>("--speed") { Description = "Runs paced, at this multiple of real time.", HelpName = "FACTOR" };
        var timeout = Flags.Seconds("--timeout", "How long to wait for agents at the start, and in lockstep. By default, 120.");
        var command = new Command("plant", "Stands in for the robots, for agents over MQTT, and writes the results.")
        {
            shared.Scenario, network.Broker, listen, shared.Out, shared.Set, shared.NoReport, paced, speed, timeout,
        };
        network.AddTo(command);
        command.SetAction(parsed =>
        {
            ScenarioSource source = shared.Source(parsed);
            var options = new PlantOptions
            {
                Speed = parsed.GetValue(speed) ?? (parsed.GetValue(paced) ? 1 : null),
                Timeout = parsed.GetValue(timeout) ?? PlantOptions.UsualTimeout,
            };
            NetworkOptions link = network.Read(parsed) with { Listen = parsed.GetValue(listen) };
            return Run(PlantProcess.Load(source), options, link, shared.Destination(parsed, $"{source.Stem}-plant"), terminal);
        });
        return command;
    }

    private static int Run(Scenario scenario, PlantOptions options, NetworkOptions link, Destination destination, Terminal terminal)
    {
        using OutputFolder folder = RunOutput.Open("plant", scenario, destination, NetworkSummary.Name);
        using RunOutput output = new(scenario, folder, destination.HasReport);
        (RunResult result, NetworkSummary network) =
            PlantProcess.Run(scenario, options, link, output.Observe, terminal.LogOf("plant"), terminal.Stop);
        folder.Write(NetworkSummary.Name, network.ToJson());
        Answer answer = output.Finish(result, hasAllAgents: network.IsWhole);
        terminal.Out.WriteLine(network.Describe());
        terminal.Out.WriteLine();
        return terminal.Tell(answer);
    }
}
