using Phalanx.Control;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.App.Benchmarks.Problems;

/// <summary>The optimal policy of a single plant, published or in closed form. The examples give the sources.</summary>
/// <param name="Points">The states at which a policy is compared with it.</param>
/// <param name="Command">Its command at a state.</param>
internal sealed record KnownPolicy(double[][] Points, Func<double[], double[]> Command)
{
    /// <summary>Near enough to the origin to see a policy's gain there.</summary>
    private const double Nudge = 1e-3;

    /// <summary>u = -Kx. The distance from it is that of the gains, in the Frobenius norm.</summary>
    public static KnownPolicy Linear(params double[][] gain) => new(
        [.. gain[0].Select((_, j) => gain[0].Select((_, k) => j == k ? Nudge : 0).ToArray())],
        x => [.. gain.Select(row => -Dense.Dot(row, x))]);

    /// <summary>u = -factor·(cos 2x₁ + 2)x₂, on a grid over |x| ≤ 0.8.</summary>
    public static KnownPolicy Cosine(double factor) => new(
        [.. from row in Enumerable.Range(-8, 17) from column in Enumerable.Range(-8, 17) select new[] { row / 10.0, column / 10.0 }],
        x => [-factor * (Math.Cos(2 * x[0]) + 2) * x[1]]);

    /// <summary>The relative root-mean-square distance from it of a saved policy's first command, less that at the origin.</summary>
    public double Distance(Formation frozen)
    {
        double[] atOrigin = Play(frozen, new double[frozen.States]);
        double[] exact = [.. Points.SelectMany(Command)];
        IEnumerable<double> played = Points.SelectMany(x => Play(frozen, x).Zip(atOrigin, (command, rest) => command - rest));
        return Dense.Norm([.. played.Zip(exact, (command, best) => command - best)]) / Dense.Norm(exact);
    }

    private static double[] Play(Formation frozen, double[] state)
    {
        AgentController controller = frozen.CreateController(1);
        double[] origin = new double[state.Length];
        controller.Observe(new Briefing(frozen.Followers[0], controller.Setup).Measurement(0, 0, state, origin, origin));
        return [.. controller.Step(new LeaderBeacon(frozen.States, frozen.Inputs, frozen.Step).Announce(0, origin))];
    }
}
