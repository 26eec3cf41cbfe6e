using Phalanx.App.Sweeps;
using Phalanx.Files.Sweeps;

namespace Phalanx.App.Jobs;

/// <summary>Joins the shards of a sweep into the result of the whole.</summary>
internal static class MergeJob
{
    public static Answer Do(IEnumerable<string> paths, bool keepsOldRows, Destination destination)
    {
        ShardSet shards = ShardSet.Read(paths, keepsOldRows);
        using SweepFolder folder = SweepFolder.Open(destination.Folder, shards.Plan, [], keepsOldRows, SweepResults.Names(destination));
        folder.Adopt(shards.Rows.Select(entry => entry.Row));
        CopyTrajectories(shards, folder);
        return SweepResults.Finish(folder, destination);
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
