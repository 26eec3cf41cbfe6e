using System.CommandLine;
using Phalanx.App;
using Phalanx.App.Runs;
using Phalanx.Files.Input;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;
using Phalanx.Mqtt.Transport;
using Phalanx.Mqtt.Watching;

namespace Phalanx.Cli.Commands;

/// <summary><c>phalanx watch</c>.</summary>
internal static class WatchCommand
{
    public static Command Create(Terminal terminal)
    {
        var shared = new ScenarioOptions();
        var network = new NetworkFlags { Broker = { Required = true } };
        var timeout = Flags.Seconds("--timeout", "Ends the recording after this long without a measurement. By default, never.");
        var command = new Command("watch", "Shows a team on MQTT live, and records its run.")
        {
            shared.Scenario, network.Broker, shared.Out, shared.Set, shared.NoReport, timeout,
        };
        network.AddTo(command);
        command.SetAction(parsed =>
        {
            ScenarioSource source = shared.Source(parsed);

            // A field run cannot be had again, so by default none takes the place of another.
            string name = FormattableString.Invariant($"{source.Stem}-field-{DateTime.UtcNow:yyyyMMdd-HHmmss}");
            Destination destination = shared.Destination(parsed, name);
            int code = Run(source.LoadWithoutPlant(), parsed.GetValue(timeout), network.Read(parsed), destination, terminal);
            return terminal.Stop.IsCancellationRequested ? ExitCode.Interrupted : code;
        });
        return command;
    }

    private static int Run(Scenario scenario, double? timeout, NetworkOptions network, Destination destination, Terminal terminal)
    {
        using OutputFolder folder = RunOutput.Open("watch", scenario, destination);
        using FileStream spool = folder.CreateScratch();
        LiveView view = new(terminal, "watch");
        WatchSession session = WatchProcess.Run(scenario, spool, timeout, network, view.Show, view.Log, terminal.Stop);
        if (session.Extent is null)
        {
            terminal.Error.WriteLine("phalanx: no follower was heard, so nothing was written. Check --broker and --prefix.");
            return ExitCode.Failed;
        }

        Replay replay = new(session);
        if (replay.Unheard is [_, ..] unheard)
        {
            WriteTrajectory(replay, folder);
            terminal.Error.WriteLine(
                $"phalanx: nothing was heard of {Wording.List(unheard)}, so {folder.Path} holds the trajectory, and no summary or report.");
            return ExitCode.Failed;
        }

        if (replay.Scenario.Formation.Unmeasured.Length > 0)
        {
            WriteTrajectory(replay, folder);
            terminal.Out.WriteLine($"Some states are not measured, so the team's error is not known. {folder.Path} holds the trajectory.");
            return ExitCode.Finished;
        }

        using RunOutput output = new(replay.Scenario, folder, destination.HasReport, certifies: false);
        return terminal.Tell(output.Finish(replay.Run(output.Observe), hasAllAgents: replay.IsWhole));
    }

    private static void WriteTrajectory(Replay replay, OutputFolder folder)
    {
        using (TrajectoryWriter trajectory = new(folder.Create(TrajectoryWriter.Name), replay.Scenario.Model))
        {
            replay.Run(trajectory.Observe);
            trajectory.Flush();
        }

        folder.Commit();
    }
}
