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
        double[] offset = new double[formation.States];
        double[] PlaceOf(Follower follower, double time)
        {
            follower.OffsetAt(time, offset);
            return [.. positions.Select(j => offset[j])];
        }

        ((double distance, int first, int second), double when) = path.Samples.Take(moves ? int.MaxValue : 1)
            .Select(sample => (Pair: ClosestPair([.. formation.Followers.Select(follower => PlaceOf(follower, sample.Time))]), sample.Time))
            .MinBy(found => found.Pair.Distance);
        string pair = Finding.Name([Math.Min(first, second), Math.Max(first, second)]);
        string at = moves ? FormattableString.Invariant($" at t = {when:G4}") : "";

        // A settled team may leave each follower about this far off.
        double tolerance = formation.SettlingRadius / Math.Sqrt(count);
        return !double.IsFinite(distance) ? Finding.Skipped(Key, "The offsets are not finite.")
            : distance > tolerance ? Finding.Passed(Key, $"The closest slots, of {pair}, are {distance:G4} apart{at}.")
            : Finding.Warning(
                Key,
                $"The slots of {pair} {(distance == 0 ? "coincide" : FormattableString.Invariant($"are only {distance:G4} apart"))}{at}.",
                $"Move them more than {tolerance:G3} apart in followers.offset; nothing in the controller avoids collisions.");
    }

    /// <summary>Sweeps along the widest axis, and stops looking ahead once that axis alone is farther than the best pair.</summary>
    private static (double Distance, int First, int Second) ClosestPair(double[][] places)
    {
        int axis = Enumerable.Range(0, places[0].Length).MaxBy(j => places.Max(place => place[j]) - places.Min(place => place[j]));
        int[] order = [.. Enumerable.Range(0, places.Length).OrderBy(i => places[i][axis])];
        (double Distance, int First, int Second) best = (double.PositiveInfinity, 0, 0);
        for (int a = 0; a < order.Length; a++)
        {
            double[] here = places[order[a]];
            for (int b = a + 1; b < order.Length && places[order[b]][axis] - here[axis] < best.Distance; b++)
            {
                double[] there = places[order[b]];
                double square = 0;
                for (int j = 0; j < here.Length; j++)
                {
                    square += (here[j] - there[j]) * (here[j] - there[j]);
                }

                best = Math.Sqrt(square) < best.Distance ? (Math.Sqrt(square), order[a] + 1, order[b] + 1) : best;
            }
        }

        return best;
    }
}
