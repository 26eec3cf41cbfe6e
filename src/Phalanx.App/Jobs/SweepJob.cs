using Phalanx.App.Sweeps;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Sweeps;

namespace Phalanx.App.Jobs;

/// <summary>Runs a scenario over a grid of values and seeds, or what a folder still lacks of that.</summary>
/// <param name="Source">The scenario, with the settings applied.</param>
/// <param name="Settings">Those settings, for the command that replays a run.</param>
/// <param name="Grid">The runs.</param>
/// <param name="KeepsTrajectories">Whether each run's trajectory is written.</param>
internal sealed record SweepJob(ScenarioSource Source, IReadOnlyList<string> Settings, SweepGrid Grid, bool KeepsTrajectories)
{
    public Answer Do(Batch batch, Destination destination, IAudience audience)
    {
        Sweep sweep = new(Source, Settings, Grid, batch.Shard, audience.Stop);
        SweepPlan plan = sweep.Plan with { KeepsTrajectories = KeepsTrajectories };
        using SweepFolder folder =
            SweepFolder.Open(destination.Folder, plan, Source.Files.Paths, batch.KeepsOldRows, SweepResults.Names(destination));
        foreach (string note in sweep.Notes)
        {
            audience.Log(note);
        }

        batch.Complete(folder, () => sweep.NewRunner(folder), audience);
        return SweepResults.Finish(folder, destination);
    }
}
