using Phalanx.Numerics;
using Phalanx.Safety;
using Phalanx.Simulation;
using static System.FormattableString;

namespace Phalanx.Analysis.Checks;

/// <summary>Whether the slots, and the followers on their way to them, keep apart and clear of the obstacles.</summary>
internal static class SeparationCheck
{
    public static IEnumerable<Finding> Run(World world, SlotPath path)
    {
        Formation formation = world.Formation;
        double[][] slots = [.. formation.Followers.Select(_ => new double[formation.States])];
        ClosestPair pairs = new(slots, [.. world.Formation.Positions]);
        Clearances clearances = new(formation, slots);
        foreach (LeaderSample sample in path.Finite)
        {
            foreach ((Follower follower, double[] slot) in formation.Followers.Zip(slots))
            {
                follower.OffsetAt(sample.Time, slot);
            }

            pairs.Observe(sample.Time);
            Array.ForEach(slots, slot => Dense.AddScaled(slot, 1, sample.State));
            clearances.Observe(sample.Time, sample.State);
        }

        yield return slots.Length < 2 ? Finding.Skipped("separation", "There is only one follower.")
            : formation.Positions.Count == 0 ? Finding.Skipped("separation", "model.positions names no states, so slots have no place.")
            : pairs.Closest is { } closest ? OfPairs(world, closest)
            : Finding.Skipped("separation", "The offsets are not finite.");
        if (clearances.Least is { } least && formation.Controller.Safety.Distance is { } distance)
        {
            yield return OfObstacles(world, least, distance);
        }

        if (formation.RouteStray is (var stray, var when))
        {
            yield return stray > formation.SettlingRadius
                ? Finding.Warning(
                    "route",
                    $"The spline strays {stray:G3} beyond its waypoints, at t = {when:G4}.",
                    $"Leave leader.route out, or add waypoints.")
                : Finding.Passed("route", $"The spline strays at most {stray:G3} beyond its waypoints.");
        }

        if (formation.Controller.Safety is { Distance: not null, Cautious: false } && Ways.Meet(world))
        {
            yield return OfRange(world);
        }
    }

    private static Finding OfPairs(World world, Separation slots)
    {
        const string Key = "separation";
        Formation formation = world.Formation;
        double? asked = formation.Controller.Safety.Distance;
        string pair = Finding.Name([slots.First, slots.Second]);
        string at = formation.Followers.Any(follower => follower.MovingOffset is not null) ? Invariant($" at t = {slots.Time:G4}") : "";

        // A settled team may leave each follower about this far off.
        double needed = asked ?? (formation.SettlingRadius / Math.Sqrt(world.Followers.Length));
        if (slots.Distance <= needed)
        {
            string then = asked is null ? "without safety.distance, nothing avoids collisions" : "else they are held out of their slots";
            return Finding.Warning(
                Key,
                $"The slots of {pair} {(slots.Distance == 0 ? "coincide" : Invariant($"are only {slots.Distance:G4} apart"))}{at}.",
                $"Move them more than {needed:G3} apart in followers.offset and each [[maneuver]]; {then}.");
        }

        // With a safety stage the ways may cross, but the starts must be apart.
        Separation? way = asked is null ? Ways.Straight(world) : Ways.Now(world);
        return way is null || way.Distance >= Math.Min(needed, asked ?? (slots.Distance / 10))
            ? Finding.Passed(Key, $"The closest slots, of {pair}, are {slots.Distance:G4} apart{at}.")
            : asked is null ? Finding.Warning(
                Key,
                $"Going straight to their slots, {Finding.Name([way.First, way.Second])} would pass {way.Distance:0.###} apart.",
                $"Set safety.distance; without it, nothing avoids collisions.")
            : Finding.Warning(
                Key,
                $"At the start, {Finding.Name([way.First, way.Second])} are only {way.Distance:G4} apart.",
                $"Move them at least safety.distance = {asked:G4} apart in followers.initial.");
    }

    /// <summary>
    /// Without caution, a follower keeps its speed down only once it has seen another, so one that starts alone may gather too much.
    /// </summary>
    private static Finding OfRange(World world)
    {
        const string Key = "range";
        int[] positions = [.. world.Formation.Positions];
        double range = world.Formation.Controller.Safety.SensingRange;
        Surroundings surroundings = new(world);
        surroundings.Update();
        double Way(FollowerBody body) =>
            (Vec3.At(body.State, positions) - Vec3.At(body.Offset, positions) - Vec3.At(world.Leader, positions)).Length;
        int[] blind = [.. world.Followers
            .Where(body => Way(body) > range / 2 && surroundings.SeenBy(body.Id, body.State, []).IsEmpty)
            .Select(body => body.Id)];
        return blind.Length == 0
            ? Finding.Passed(Key, $"Every follower starts with another in range, or near its slot.")
            : Finding.Warning(
                Key,
                $"With far to go and nobody in range at the start, {Finding.Name(blind)} may be too fast to stop when another appears.",
                $"Leave safety.cautious out, or raise safety.range.");
    }

    private static Finding OfObstacles(World world, Clearance slots, double distance)
    {
        const string Key = "obstacles";
        Clearances starts = new(world.Formation, [.. world.Followers.Select(body => body.State)]);
        starts.Observe(0, world.Leader);
        string Place(Clearance one) => one.Distance < 0 ? $"inside {one.Other}" : Invariant($"{one.Distance:G4} from {one.Other}");
        return starts.Least is { } start && start.Distance < distance
            ? Finding.Warning(
                Key, $"Follower {start.Follower} starts {Place(start)}.",
                $"Move it at least safety.distance = {distance:G4} away in followers.initial.")
            : slots.Distance <= distance
            ? Finding.Warning(
                Key, $"The slot of follower {slots.Follower} is {Place(slots)} at t = {slots.Time:G4}, so the follower must leave it.",
                $"Keep the slots more than {distance:G4} away, by another route for the leader, other offsets or a [[maneuver]].")
            : Finding.Passed(Key, $"The closest slot, of follower {slots.Follower}, is {Place(slots)} at t = {slots.Time:G4}.");
    }
}
