using Phalanx.Simulation;

#nullable enable

namespace Phalanx.Files.Tests.Export;

internal static class Shifted
{
    /// <summary>
    /// The same formation far away, along each state that no follower's and no leader's motion depends on; null if there is none.
    /// </summary>
    public static Formation? By(double distance, Formation formation)
    {
        int n = formation.States;
        Leader lead = formation.Leader ?? new(new double[n]);
        double[] Rates(double[] state)
        {
            double[] drift = new double[n], g = new double[n * formation.Inputs], leader = new double[n];
            formation.Followers[0].Plant.Drift(1, state, drift);
            formation.Followers[0].Plant.InputMatrix(1, state, g);
            lead.Drift?.Invoke(1, state, leader);
            return [.. drift, .. g, .. leader];
        }

        double[] here = [.. Enumerable.Range(0, n).Select(j => 0.1 * (j + 1))];
        bool[] isFree = [.. here.Select((_, j) => Rates(here).SequenceEqual(Rates([.. here.Select((x, k) => k == j ? x + distance : x)])))];
        double[] Moved(double[] state) => [.. state.Select((x, j) => isFree[j] && !formation.Angles.Contains(j) ? x + distance : x)];
        return Moved(here).SequenceEqual(here) ? null : formation with
        {
            Leader = lead with { Initial = Moved(lead.Initial) },
            Followers = [.. formation.Followers.Select(one => one with { Initial = Moved(one.Initial) })],
        };
    }
}
