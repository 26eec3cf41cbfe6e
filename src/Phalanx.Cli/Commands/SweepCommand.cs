using System.CommandLine;
using Phalanx.App.Jobs;
using Phalanx.App.Sweeps;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Sweeps;

namespace Phalanx.Cli.Commands;

/// <summary><c>phalanx sweep</c>.</summary>
internal static class SweepCommand
{
    public static Command Create(Terminal terminal)
    {
        var shared = new ScenarioOptions();
        var vary = new Option<string[]>("--vary")
        {
            Description =
                "A key and its values: KEY=A,B,C, or KEY=FROM:TO:COUNT for evenly spaced ones. May be repeated, for a grid.",
            HelpName = "KEY=VALUES",
        };
        Option<long?> seeds =
            Flags.Whole("--seeds", "N", "Runs each point with this many seeds, from the scenario's own.", 1, SweepGrid.MostRuns);
        var trajectories = new Option<bool>("--trajectories") { Description = "Keeps each run's trajectory." };
        var batch = new BatchOptions();
        var command = new Command("sweep", "Runs a scenario over a grid of values and seeds. The same command resumes it.")
        {
            shared.Scenario, vary, seeds, batch.Jobs, batch.Shard, shared.Out, shared.Set, shared.NoReport, trajectories, batch.KeepOldRows,
        };
        command.SetAction(parsed =>
        {
            var grid = new SweepGrid(parsed.GetValue(vary) ?? [], (int?)parsed.GetValue(seeds) ?? 1);
            Batch how = batch.Read(parsed);
            ScenarioSource source = shared.Source(parsed);
            SweepJob job = new(source, parsed.GetValue(shared.Set) ?? [], grid, parsed.GetValue(trajectories));
            return terminal.Tell(job.Do(how, shared.Destination(parsed, batch.FolderName(parsed, $"{source.Stem}-sweep")), terminal));
        });
        return command;
    }
}
