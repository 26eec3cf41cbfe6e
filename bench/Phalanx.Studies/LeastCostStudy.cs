using Phalanx.Analysis.Checks;
using Phalanx.App.Benchmarks.Drawn;
using Phalanx.App.Benchmarks.Problems;
using Phalanx.Control;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Studies;

/// <summary>
/// Prints benchmark/nonlinear/least-costs.csv: the textbook plants, and the first draws that the informed gain settles at 1.2 times the
/// least cost or more.
/// </summary>
internal static class LeastCostStudy
{
    private const int Drawn = 100;
    private const double Room = 1.2;

    public static void Print()
    {
        Console.WriteLine("plant,least_cost");
        foreach (string name in CurvedPlants.All.Keys)
        {
            Console.WriteLine($"{name},{Costs(Suites.Text($"benchmark/nonlinear/{name}.toml"))!.Value.Least:G5}");
        }

        var draws = Enumerable.Range(Suites.FirstDraw, 100_000).Chunk(Drawn)
            .SelectMany(chunk => chunk.AsParallel().AsOrdered().Select(draw => (Draw: draw, Costs: Costs(CurvedProblem.Text(draw)))));
        foreach ((int draw, (double Informed, double Least)? costs) in draws.Where(one => one.Costs?.Informed >= Room * one.Costs?.Least)
            .Take(Drawn))
        {
            Console.WriteLine($"{draw},{costs!.Value.Least:G5}");
        }
    }

    /// <summary>Null unless the informed gain settles the plant.</summary>
    private static (double Informed, double Least)? Costs(string scenario)
    {
        try
        {
            Formation formation = InformedGain.ApplyTo(ScenarioSource.FromText(scenario).Load().Formation);
            RunResult informed = Simulator.Run(formation.With(options => options with { Kind = ControllerKind.Linear }));
            return informed.Status == RunStatus.Settled
                ? (informed.Cost, new TrajectoryOptimizer(formation).LeastCost(formation.Followers[0].Gain!))
                : null;
        }
        catch (SettingException)
        {
            return null;
        }
    }
}
