using Phalanx.Safety;
using Phalanx.Simulation;

namespace Phalanx.Analysis.Checks;

/// <summary>Whether the starts and the slots keep the bounds and the speed limit, and the step is short enough for the distance.</summary>
internal static class RoomCheck
{
    public static IEnumerable<Finding> Run(World world, SlotPath path)
    {
        SafetyOptions safety = world.Formation.Controller.Safety;
        LeaderSample[] samples = [.. path.Finite];
        if (safety.Bounds.Count > 0)
        {
            yield return OfBounds(world, samples);
        }

        if (safety.Speed is { } speed)
        {
            yield return OfSpeed(world, samples, speed);
        }

        if (safety.Distance is { } distance)
        {
            yield return OfStep(world, distance);
        }
    }

    private static Vec3 VelocityOf(FollowerBody body, int[] positions)
    {
        double[] rate = new double[body.State.Length];
        body.RateAt(body.State, rate);
        return Vec3.At(rate, positions);
    }

    private static Finding OfBounds(World world, LeaderSample[] samples)
    {
        const string Key = "bounds";
        double Excess(double[] state) => world.Formation.Controller.Safety.Bounds.Max(bound => bound.Excess(state[bound.State]));
        (double Excess, int Id, double Time) Worst(IEnumerable<(double[] State, int Id, double Time)> places) => places
            .Select(place => (Excess(place.State), place.Id, place.Time))
            .DefaultIfEmpty((double.NegativeInfinity, 1, 0)).MaxBy(place => place.Item1);
        (double Excess, int Id, double Time) start = Worst(world.Followers.Select(body => (body.State, body.Id, 0.0)));
        (double Excess, int Id, double Time) slot = Worst(
            samples.SelectMany(sample => world.Formation.Followers.Select((follower, k) => (sample.SlotOf(follower), k + 1, sample.Time))));
        return start.Excess > 0
            ? Finding.Warning(
                Key, $"Follower {start.Id} starts {start.Excess:G4} outside safety.bounds.", $"Move it inside in followers.initial.")
            : slot.Excess >= 0 ? Finding.Warning(
                Key, $"The slot of follower {slot.Id} is {slot.Excess:G4} outside safety.bounds at t = {slot.Time:G4}.",
                $"Keep the slots inside, by another route for the leader, other offsets or a [[maneuver]].")
            : Finding.Passed(Key, $"The starts are inside, and the slots by at least {-slot.Excess:G4}.");
    }

    private static Finding OfSpeed(World world, LeaderSample[] samples, double limit)
    {
        const string Key = "speed";
        int[] positions = [.. world.Formation.Positions];
        (double Speed, double Time) Fastest(Func<LeaderSample, double[]> place) => samples.Zip(samples.Skip(1))
            .Where(pair => pair.Second.Time > pair.First.Time)
            .Select(pair => ((Vec3.At(place(pair.Second), positions) - Vec3.At(place(pair.First), positions)).Length
                / (pair.Second.Time - pair.First.Time), pair.First.Time))
            .DefaultIfEmpty().Max();
        (double Speed, double Time) leader = Fastest(sample => sample.State);
        ((double Speed, double Time) slot, int id) =
            world.Formation.Followers.Select((follower, k) => (Fastest(sample => sample.SlotOf(follower)), k + 1)).Max();
        (double start, int hasty) = world.Followers.Select(body => (VelocityOf(body, positions).Length, body.Id)).Max();
        FormattableString advice = $"Give it more time, or raise safety.speed = {limit:G4}.";
        return leader.Speed >= limit
            ? Finding.Warning(Key, $"The leader moves at {leader.Speed:G4} at t = {leader.Time:G4}, faster than the followers may.", advice)
            : slot.Speed >= limit ? Finding.Warning(
                Key, $"The slot of follower {id} moves at {slot.Speed:G4} at t = {slot.Time:G4}, faster than it may.", advice)
            : start > limit
                ? Finding.Warning(Key, $"Follower {hasty} starts at a speed of {start:G4}.", $"Start it within safety.speed = {limit:G4}.")
            : Finding.Passed(Key, $"The slots move at up to {slot.Speed:G4}.");
    }

    /// <summary>The stage sees the others once a step, so a pair must not be able to cover the distance in one.</summary>
    private static Finding OfStep(World world, double distance)
    {
        const string Key = "sampling";
        Formation formation = world.Formation;
        int[] positions = [.. formation.Positions];
        Vec3[] velocities = [.. world.Followers.Select(body => VelocityOf(body, positions))];
        double driven = world.Followers.Max(body =>
        {
            double[] g = new double[formation.States * formation.Inputs];
            formation.Followers[body.Id - 1].Plant.InputMatrix(0, body.State, g);
            return Math.Sqrt(
                body.Ranges.Select((range, l) => (range.Limit * Vec3.At(g.AsSpan(l), positions, formation.Inputs)).Square).Sum());
        });
        double apart = velocities.Max(one => (one - (formation.Followers.Count > 1 ? velocities[0] : default)).Length);
        double closing = Math.Max(apart, 2 * Math.Min(driven, formation.Controller.Safety.Speed ?? driven)) * formation.Step;
        return closing > distance
            ? Finding.Warning(
                Key, $"In one step, two bodies can close in by {closing:G3}, which is more than safety.distance = {distance:G4}.",
                $"Set time.step to {formation.Step * distance / closing / 2:G2} or less, or lower the speeds.")
            : Finding.Passed(Key, $"At the speeds of the start, two bodies close in by at most {closing:G3} in a step.");
    }
}
