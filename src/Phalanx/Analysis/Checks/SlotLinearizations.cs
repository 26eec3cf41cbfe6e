using Phalanx.Simulation;

namespace Phalanx.Analysis.Checks;

/// <summary>Every follower at one time, linearised at its slot and holding input, without attacks.</summary>
internal sealed record SlotLinearizations(SlotDynamics[] Dynamics, double[][] Holding, Linearization[] Plants)
{
    public static SlotLinearizations At(World world, LeaderSample leader, double[] extent)
    {
        SlotDynamics[] dynamics = [.. world.Followers.Select(body => new SlotDynamics(world, body.Id, leader, attacks: []))];
        double[][] holding = [.. dynamics.Select(follower => follower.HoldingInput())];
        double[] inSlot = new double[extent.Length];
        return new(dynamics, holding, [.. dynamics.Zip(holding, (one, input) => Linearization.At(one, inSlot, input, extent))]);
    }

    public bool IsLike(SlotLinearizations other) => Plants.Index().All(plant =>
        plant.Item.IsLike(other.Plants[plant.Index]) && Linearization.AreAlike(Holding[plant.Index], other.Holding[plant.Index]));
}
