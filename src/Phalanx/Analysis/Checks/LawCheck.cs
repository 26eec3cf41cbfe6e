using Phalanx.Simulation;

namespace Phalanx.Analysis.Checks;

/// <summary>Asks a user's law for its first command. Nothing more can be said of an arbitrary law without running it.</summary>
internal static class LawCheck
{
    private const string Key = "law";

    public static Finding Run(Formation formation)
    {
        LocalTeam team = new(new World(formation, threads: 1));
        team.Command();
        int[] failed = [.. formation.Ids.Where(id => team.FaultAt(id - 1) is not null)];
        return failed is [int first, ..]
            ? Finding.Warning(
                Key,
                $"The law fails at the start for {Finding.Name(failed)}: {team.FaultAt(first - 1)}.",
                $"Look for a division by zero, or the root or logarithm of a negative number.")
            : Finding.Passed(Key, $"The law gives every follower a finite first command. Only a run shows whether it is stable.");
    }
}
