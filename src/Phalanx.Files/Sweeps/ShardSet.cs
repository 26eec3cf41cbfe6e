using Phalanx.Files.Input;

namespace Phalanx.Files.Sweeps;

/// <summary>All the shards of one sweep, each complete.</summary>
/// <param name="Plan">The plan of the whole sweep.</param>
/// <param name="Rows">Its rows, in no order, each with the folder that it is from.</param>
internal sealed record ShardSet(SweepPlan Plan, IReadOnlyList<(string Folder, RunRow Row)> Rows)
{
    /// <summary>Reads shards, from their folders or from folders that hold those.</summary>
    /// <exception cref="InputException">With every shard that is foreign, repeated, unfinished or missing.</exception>
    public static ShardSet Read(IEnumerable<string> paths, bool mixesBuilds)
    {
        (string Folder, SweepPlan Plan)[] shards =
            [.. paths.SelectMany(ShardsIn).DistinctBy(shard => Path.TrimEndingDirectorySeparator(Path.GetFullPath(shard.Folder)))];

        // The odd one out is the one to name, even if it comes first.
        (string reference, SweepPlan plan) = shards
            .GroupBy(shard => (
                shard.Plan.Fingerprint, shard.Plan.Files, string.Join('\n', shard.Plan.Grid.Vary.Concat(shard.Plan.Builds)),
                shard.Plan.FirstSeed, shard.Plan.Grid.Seeds, shard.Plan.Shard.Count))
            .MaxBy(group => group.Count())!
            .MinBy(shard => shard.Plan.Shard.Number);
        List<InputError> errors = [];
        List<(string, RunRow)> rows = [];
        Dictionary<int, string> found = [];
        foreach ((string folder, SweepPlan part) in shards)
        {
            string? problem =
                plan.Difference(part) is { } difference
                    ? $"this is not the same {plan.Command} as '{reference}': {difference}. Leave it out."
                : !mixesBuilds && !part.Builds.ToHashSet().SetEquals(plan.Builds)
                    ? $"this was made by another build of Phalanx than '{reference}'. Run it again, or give {SweepFolder.KeepOption}."
                : part.Shard.Count != plan.Shard.Count
                    ? $"this is shard {part.Shard}, but '{reference}' is shard {plan.Shard}. Leave it out."
                : !found.TryAdd(part.Shard.Number, folder)
                    ? $"shard {part.Shard} is also in '{found[part.Shard.Number]}'. Leave one out."
                : Take(folder, part, rows);
            if (problem is not null)
            {
                errors.Add(new InputError(new Place(folder), problem));
            }
        }

        int[] missing = [.. Enumerable.Range(1, plan.Shard.Count).Where(number => !found.ContainsKey(number))];
        if (missing.Length > 0)
        {
            string which = $"{Wording.List(missing, most: 100)} of {plan.Shard.Count}";
            errors.Add(new InputError(
                new Place("phalanx merge"),
                $"{(missing.Length == 1 ? $"shard {which} is" : $"shards {which} are")} missing. Run the {plan.Command} with "
                + $"--shard {missing[0]}/{plan.Shard.Count}{(missing.Length == 1 ? "" : " and so on")}, and name every folder."));
        }

        SweepPlan whole = plan with
        {
            Shard = Shard.Whole,
            Builds = [.. shards.SelectMany(shard => shard.Plan.Builds).Distinct().Order(StringComparer.Ordinal)],
            KeepsTrajectories = shards.Any(shard => shard.Plan.KeepsTrajectories),
        };
        return errors.Count == 0 ? new(whole, rows) : throw new InputException(errors);
    }

    // Added seeds deal the runs out anew, so a shard may also hold rows that are now another's.
    private static string? Take(string folder, SweepPlan part, List<(string, RunRow)> rows)
    {
        RunRow[] own = [.. new RunsCsv(part).Read(folder).Values.Where(row => part.Shard.Holds(row.Run))];
        rows.AddRange(own.Select(row => (folder, row)));
        int expected = part.Runs.Count();
        return own.Length == expected
            ? null
            : $"shard {part.Shard} has finished {own.Length} of {Wording.Count(expected, "run")}. Wait for it, or repeat its command.";
    }

    // A folder of shards may hold an earlier merge as well, in itself or beside them; that is no shard.
    private static List<(string Folder, SweepPlan Plan)> ShardsIn(string path)
    {
        if (!Directory.Exists(path))
        {
            throw new InputException(
                new Place(path), File.Exists(path) ? "this is a file. Name the shard's folder." : "no such folder.");
        }

        SweepPlan? own = SweepPlan.Find(path);
        List<(string Folder, SweepPlan Plan)> inner = [];
        foreach (string folder in own?.Shard.Count > 1 ? [] : Directory.GetDirectories(path).Order(StringComparer.Ordinal).ToArray())
        {
            if (SweepPlan.Find(folder) is { } plan)
            {
                inner.Add((folder, plan));
            }
        }

        if (inner.Any(shard => shard.Plan.Shard.Count > 1))
        {
            inner.RemoveAll(shard => shard.Plan.Shard.Count == 1);
        }

        return inner.Count > 0 ? inner
            : own is not null ? [(path, own)]
            : throw new InputException(
                new Place(path), $"no shard here: neither this folder nor one in it has a {SweepPlan.FileName}.");
    }
}
