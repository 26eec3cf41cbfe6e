using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Analysis;

/// <summary>A follower's true dynamics near its slot at one time, ė = Ae + Bu + Dω, with matrices row by row.</summary>
internal sealed record Linearization(double[] A, double[] B, double[] D)
{
    public bool IsFinite => Dense.IsFinite(A) && Dense.IsFinite(B) && Dense.IsFinite(D);

    /// <summary>Central differences of the dynamics without input. The extent gives each state's usual size.</summary>
    public static Linearization At(Plant plant, double time, ReadOnlySpan<double> slot, ReadOnlySpan<double> extent)
    {
        int n = plant.States;
        Linearization result = new(new double[n * n], new double[n * plant.Inputs], new double[n * plant.Disturbances]);
        plant.InputMatrix(time, slot, result.B);
        plant.DisturbanceMatrix(time, slot, result.D);
        double[] state = [.. slot], ahead = new double[n], behind = new double[n], noInput = new double[plant.Inputs];
        for (int j = 0; j < n; j++)
        {
            double nudge = Math.Max(1e-6 * extent[j], 1e-9 * Math.Abs(slot[j])), high = slot[j] + nudge, low = slot[j] - nudge;
            state[j] = high;
            plant.Derivative(time, state, noInput, ahead);
            state[j] = low;
            plant.Derivative(time, state, noInput, behind);
            state[j] = slot[j];
            for (int i = 0; i < n; i++)
            {
                result.A[(i * n) + j] = (ahead[i] - behind[i]) / (high - low);
            }
        }

        return result;
    }

    /// <summary>
    /// The largest magnitude of each component of χ in a team. One that is zero throughout takes the largest of the others.
    /// </summary>
    public static double[] ExtentOf(World world)
    {
        double[] peak = [.. Enumerable.Range(0, world.Leader.Length).Select(j => world.Followers.Max(body => Math.Abs(body.Chi[j])))];
        double largest = peak.Max() is > 0 and < double.PositiveInfinity and double top ? top : 1;
        return [.. peak.Select(size => size > 1e-12 * largest && double.IsFinite(size) ? size : largest)];
    }

    /// <summary>x₀ + h of a follower, at the world's present step.</summary>
    public static double[] SlotOf(World world, FollowerBody body) =>
        [.. world.Leader.Zip(body.Offset, (leader, offset) => leader + offset)];
}
