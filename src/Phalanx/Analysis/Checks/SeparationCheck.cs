using Phalanx.Simulation;

namespace Phalanx.Analysis.Checks;

/// <summary>Whether two followers are sent to the same place.</summary>
internal static class SeparationCheck
{
    private const string Key = "separation";

    public static Finding Run(Formation formation, IReadOnlyList<int> positions, SlotPath path)
    {
        int count = formation.Followers.Count;
        if (count < 2 || positions.Count == 0)
        {
            return Finding.Skipped(
                Key, count < 2 ? "There is only one follower." : "model.positions names no states, so slots have no place.");
        }

        bool moves = formation.Followers.Any(follower => follower.MovingOffset is not null);
        double[][] offsets = [.. formation.Followers.Select(_ => new double[formation.States])];
        ClosestPair slots = new(offsets, [.. positions]);
        foreach (LeaderSample sample in path.Samples.Take(moves ? int.MaxValue : 1))
        {
            foreach ((Follower follower, double[] offset) in formation.Followers.Zip(offsets))
            {
                follower.OffsetAt(sample.Time, offset);
            }

            slots.Observe(sample.Time);
        }

        if (slots.Closest is not var (distance, first, second, when))
        {
            return Finding.Skipped(Key, "The offsets are not finite.");
        }

        string pair = Finding.Name([first, second]);
        string at = moves ? FormattableString.Invariant($" at t = {when:G4}") : "";

        // A settled team may leave each follower about this far off.
        double tolerance = formation.SettlingRadius / Math.Sqrt(count);
        return distance > tolerance
            ? Finding.Passed(Key, $"The closest slots, of {pair}, are {distance:G4} apart{at}.")
            : Finding.Warning(
                Key,
                $"The slots of {pair} {(distance == 0 ? "coincide" : FormattableString.Invariant($"are only {distance:G4} apart"))}{at}.",
                $"Move them more than {tolerance:G3} apart in followers.offset; nothing in the controller avoids collisions.");
    }
}
