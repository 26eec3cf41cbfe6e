using Phalanx.App.Benchmarks;
using Phalanx.App.Sweeps;
using Phalanx.Files.Input;
using Phalanx.Files.Sweeps;

namespace Phalanx.App.Jobs;

/// <summary>Joins the shards of a sweep or a benchmark into the result of the whole.</summary>
internal static class MergeJob
{
    /// <summary>A benchmark may be held <paramref name="against"/> the one in another folder.</summary>
    public static Answer Do(IEnumerable<string> paths, bool keepsOldRows, string? against, Destination destination)
    {
        ShardSet shards = ShardSet.Read(paths, keepsOldRows);
        bool isBenchmark = shards.Plan.IsBenchmark;
        Baseline? baseline = against is null ? null
            : isBenchmark ? Baseline.Read(against)
            : throw new InputException(new Place("--against"), "this compares benchmarks, and these shards are a sweep's.");
        baseline?.RequirePairsWith(shards.Plan);
        using SweepFolder folder = SweepFolder.Open(
            destination.Folder, shards.Plan, baseline?.Files ?? [], keepsOldRows,
            isBenchmark ? BenchmarkResults.Names(destination, baseline) : SweepResults.Names(destination));
        folder.Adopt(shards.Rows.Select(entry => entry.Row));
        CopyTrajectories(shards, folder);
        return isBenchmark ? BenchmarkResults.Finish(folder, destination, baseline) : SweepResults.Finish(folder, destination);
    }

    private static void CopyTrajectories(ShardSet shards, SweepFolder folder)
    {
        if (!shards.Plan.KeepsTrajectories)
        {
            return;
        }

        folder.Commit();
        foreach ((string shard, RunRow row) in shards.Rows)
        {
            if (Path.Join(shard, folder.TrajectoryOf(row.Run)) is var source && File.Exists(source))
            {
                folder.WriteTrajectory(row.Run, draft => File.Copy(source, draft, overwrite: true));
            }
        }
    }
}
