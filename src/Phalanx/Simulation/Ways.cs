using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>What can be foreseen of the followers' ways, from their starts and their slots alone.</summary>
internal static class Ways
{
    /// <summary>A way is looked at in this many parts. An even number has its middle among them.</summary>
    private const int Parts = 200;

    /// <summary>The closest pair as they stand.</summary>
    public static Separation? Now(World world) => Closest(world, 0, (body, _, place) => body.State.CopyTo(place, 0));

    /// <summary>The closest of the present slots.</summary>
    public static Separation? Slots(World world) => Closest(world, 0, (body, _, place) => body.Place.CopyTo(place, 0));

    /// <summary>The closest pair, if all went straight to their slots in the same time.</summary>
    public static Separation? Straight(World world) =>
        Closest(world, Parts, (body, share, place) => Dense.Blend(place, body.State, body.Place, share));

    /// <summary>Whether some will come well into each other's range, on the way to their slots or as those move.</summary>
    public static bool Meet(World world)
    {
        Formation formation = world.Formation;
        double near = formation.Controller.Safety.SensingRange / 2;
        void Slot(FollowerBody body, double share, double[] place) =>
            formation.Followers[body.Id - 1].OffsetAt(share * formation.Duration, place);
        return Now(world)?.Distance < near || Straight(world)?.Distance < near
            || (formation.Followers.Any(follower => follower.MovingOffset is not null) && Closest(world, Parts, Slot)?.Distance < near);
    }

    /// <summary>The formation with <c>safety.cautious</c> decided, if that was left open.</summary>
    public static Formation DecideCaution(Formation formation, bool areStartsKnown = true)
    {
        if (formation.Controller is not { Safety: { Distance: not null, Cautious: null } safety } options)
        {
            return formation;
        }

        bool isCautious = areStartsKnown ? Meet(new(formation, threads: 1)) : formation.Followers.Count > 1;
        return formation with { Controller = options with { Safety = safety with { Cautious = isCautious } } };
    }

    /// <summary>The closest pair, of places that are written in for each of some shares from 0 to 1.</summary>
    private static Separation? Closest(World world, int parts, Action<FollowerBody, double, double[]> write)
    {
        double[][] places = [.. world.Followers.Select(body => new double[body.State.Length])];
        ClosestPair pairs = new(places, [.. world.Formation.Positions]);
        for (int part = 0; part <= parts; part++)
        {
            Array.ForEach(world.Followers, body => write(body, part / Math.Max(parts, 1.0), places[body.Id - 1]));
            pairs.Observe(world.Time);
        }

        return pairs.Closest;
    }
}
