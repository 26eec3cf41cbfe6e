using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Analysis;

/// <summary>
/// A follower's true dynamics near a state and a command u₀, δė = Aδe + Bδu + Dω, with matrices row by row. A holds Σ u₀ ∂g/∂x.
/// </summary>
/// <param name="A">∂ė/∂e.</param>
/// <param name="B">∂ė/∂u.</param>
/// <param name="D">d.</param>
/// <param name="Kink">The most that a slope changes within the differences, as a rate. It is about 0 where the dynamics are smooth.</param>
internal sealed record Linearization(double[] A, double[] B, double[] D, double Kink)
{
    public bool IsFinite => Dense.IsFinite(A) && Dense.IsFinite(B) && Dense.IsFinite(D);

    /// <summary>Central differences at the slot plus an error. The extent gives each state's usual size.</summary>
    public static Linearization At(SlotDynamics dynamics, ReadOnlySpan<double> error, ReadOnlySpan<double> command, double[] extent)
    {
        int n = extent.Length;
        double[] a = new double[n * n], d = new double[n * dynamics.Plant.Disturbances];
        Span<double> state = stackalloc double[n], size = stackalloc double[n], middle = stackalloc double[n];
        Span<double> behind = stackalloc double[n], ahead = stackalloc double[n], beyond = stackalloc double[n];
        for (int j = 0; j < n; j++)
        {
            state[j] = dynamics.Slot[j] + error[j];
            size[j] = Math.Max(extent[j], Math.Abs(error[j]));
        }

        dynamics.Plant.DisturbanceMatrix(dynamics.Time, state, d);
        dynamics.ErrorRate(state, command, middle);
        double kink = 0;
        for (int j = 0; j < n; j++)
        {
            double center = state[j], nudge = (center + Math.Max(1e-6 * size[j], 1e-9 * Math.Abs(center))) - center;
            state[j] = center - nudge;
            dynamics.ErrorRate(state, command, behind);
            state[j] = center + nudge;
            dynamics.ErrorRate(state, command, ahead);
            state[j] = center + (2 * nudge);
            dynamics.ErrorRate(state, command, beyond);
            state[j] = center;
            for (int i = 0; i < n; i++)
            {
                a[(i * n) + j] = (ahead[i] - behind[i]) / (2 * nudge);

                // A corner, as of |x|, bends the first three points, and a jump, as of sign x, the last three.
                double bend = Math.MaxMagnitude(behind[i] - (2 * middle[i]) + ahead[i], middle[i] - (2 * ahead[i]) + beyond[i]);
                kink = Math.Max(kink, Math.Abs(bend) / nudge * size[j] / size[i]);
            }
        }

        return new(a, dynamics.InputMatrix(state, command), d, kink);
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

    /// <summary>Whether two arrays are equal to the accuracy of a difference quotient.</summary>
    public static bool AreAlike(double[] first, double[] second)
    {
        double floor = 1e-7 * Dense.MaxAbs(first);
        return first.Index().All(entry => Math.Abs(entry.Item - second[entry.Index]) <= floor + (1e-4 * Math.Abs(entry.Item)));
    }

    public bool IsLike(Linearization other) => AreAlike(A, other.A) && AreAlike(B, other.B) && AreAlike(D, other.D);
}
