using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Analysis.Checks;

/// <summary>The baseline that knows the plant: each follower's Riccati gain for its true linearisation, in its slot.</summary>
public static class InformedGain
{
    /// <summary>The times along the slots' path that are tried, where a team cannot be stabilised at the start.</summary>
    private const int LaterTries = 20;

    /// <summary>
    /// The formation with that gain as each <see cref="Follower.Gain"/>. It is the game's if the cost has an adversary that can be
    /// beaten, and else the regulator's. It is taken at t = 0, or else at the first sampled time at which there is one.
    /// </summary>
    /// <exception cref="SettingException">The formation is invalid, or no gain stabilises some follower's linearisation.</exception>
    public static Formation ApplyTo(Formation formation)
    {
        World world = new(formation, threads: 1);
        double[] extent = Linearization.ExtentOf(world);
        int lost = 0;
        foreach (LeaderSample instant in Instants(world))
        {
            LocalDesign design = new(world, SlotLinearizations.At(world, instant, extent).Plants, extent);
            double[]? GainOf(int id) => formation.Leads(id) ? new double[formation.Inputs * formation.States]
                : !design.Plants[id - 1].IsFinite ? null
                : design.Gain(id, formation.CostOf(id).Gamma) ?? design.Gain(id, double.PositiveInfinity);
            double[]?[] gains = [.. world.Followers.Select(body => GainOf(body.Id))];
            lost = Array.IndexOf(gains, null) + 1;
            if (lost == 0)
            {
                return formation with
                {
                    Followers =
                        [.. formation.Followers.Zip(gains, (one, gain) => one with { Gain = Dense.ToRows(gain!, formation.Inputs) })],
                };
            }
        }

        throw new SettingException("controller.gain", $"cannot be informed: no gain stabilises follower {lost}, linearised in its slot");
    }

    private static IEnumerable<LeaderSample> Instants(World world)
    {
        yield return LeaderSample.Of(world);
        List<LeaderSample> path = new SlotPath(world.Formation, default).Samples;
        for (int k = 1; k <= LaterTries; k++)
        {
            yield return path[k * (path.Count - 1) / LaterTries];
        }
    }
}
