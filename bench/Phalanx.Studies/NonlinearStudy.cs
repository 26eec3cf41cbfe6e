using Phalanx.Control;
using Phalanx.Numerics;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Studies;

/// <summary>The saved policy on nonlinear plants, between the informed gain and the least cost that an optimiser finds.</summary>
internal static class NonlinearStudy
{
    /// <summary>The defaults were chosen on seeds below 3,000, so the problems from here on are unseen.</summary>
    private const int FirstSeed = 10_000;

    public static void Print()
    {
        Table.Head("Plant", "Least cost", "Informed gain", "Quadratic critic", "Grown critic", "Degree", "While learning");
        foreach ((string name, (Formation formation, double _)) in CurvedPlants.All)
        {
            Problem problem = Pose(formation)!;
            Outcome[] grown = [.. Enumerable.Range(0, 5).Select(seed => Solve(problem, seed, grows: true))];
            Table.Row(
                name,
                $"{problem.Least:G4}",
                $"{problem.Informed / problem.Least:F2}",
                $"{Enumerable.Range(0, 5).Max(seed => Solve(problem, seed, grows: false).Saved) / problem.Least:F2}",
                $"{grown.Max(outcome => outcome.Saved) / problem.Least:F3}",
                $"{grown.Min(outcome => outcome.Degree)} to {grown.Max(outcome => outcome.Degree)}",
                $"{grown.Max(outcome => outcome.Learning) / problem.Least:F1}");
        }

        Problem[] problems = [.. WithRoom(FirstSeed).Take(100)];
        Console.WriteLine($"\nThese took {problems[^1].Formation.Seed - FirstSeed + 1} draws.");
        Table.Head("Critic", "Gap closed, median", "Within 10% of the least cost", "Over 5% worse than the informed gain");
        foreach (bool grows in (bool[])[false, true])
        {
            Outcome[] all = [.. problems.AsParallel().AsOrdered().Select(problem => Solve(problem, problem.Formation.Seed, grows))];
            Table.Row(
                grows ? "Grown" : "Quadratic",
                $"{100 * Table.Quantile(all.Select(outcome => outcome.GapClosed), 0.5):F0}%",
                $"{all.Count(outcome => outcome.Saved <= 1.1 * outcome.Problem.Least)}",
                $"{all.Count(outcome => outcome.Saved > 1.05 * outcome.Problem.Informed)}");
        }
    }

    /// <summary>The problems that the informed gain settles, at 1.2 times the least cost or more.</summary>
    public static IEnumerable<Problem> WithRoom(int firstSeed) => Enumerable.Range(firstSeed, 1_000_000)
        .Select(seed => Pose(CurvedProblem.Draw(seed))).OfType<Problem>().Where(problem => problem.Informed >= 1.2 * problem.Least);

    public static Outcome Solve(Problem problem, long seed, bool grows)
    {
        Formation formation = (problem.Formation with { Seed = seed }).With(options => options with { Learning = new() { Grow = grows } });
        RunResult learned = Simulator.Run(formation);
        RunResult frozen = Simulator.Run(formation.FrozenAt(learned));
        double saved = frozen.Status == RunStatus.Diverged ? double.PositiveInfinity : frozen.Cost;
        return new(problem, learned.Cost, saved, learned.Controllers[0].Grown?.Degree ?? 2);
    }

    private static Problem? Pose(Formation formation)
    {
        if (InformedGain(formation) is not { } gain)
        {
            return null;
        }

        RunResult informed = Simulator.Run(formation.With(options => options with { Kind = ControllerKind.Linear, Gain = gain }));
        return informed.Status == RunStatus.Settled
            ? new(formation, informed.Cost, new TrajectoryOptimizer(formation).LeastCost(gain))
            : null;
    }

    private static double[][]? InformedGain(Formation formation)
    {
        const double Nudge = 1e-7;
        int n = formation.States, m = formation.Inputs;
        Plant plant = formation.Followers[0].Plant;
        double[] g = new double[n * m], r = formation.Controller.Cost.R.ToDiagonal(m, "cost.R");
        plant.InputMatrix(0, new double[n], g);
        double[][] b = Dense.ToRows(g, n), columns = Dense.ToRows(new double[n * n], n);
        for (int j = 0; j < n; j++)
        {
            plant.Drift(0, [.. Enumerable.Range(0, n).Select(i => i == j ? Nudge : 0)], columns[j]);
        }

        try
        {
            double[][] a = [.. Enumerable.Range(0, n).Select(i => columns.Select(column => column[i] / Nudge).ToArray())];
            double[][] p = ContinuousRiccati.Solve(a, b, formation.Controller.Cost.Q, formation.Controller.Cost.R);
            return [.. Enumerable.Range(0, m).Select(l => p.Select(row => row.Zip(b, (x, y) => x * y[l]).Sum() / r[l]).ToArray())];
        }
        catch (ArithmeticException)
        {
            return null;
        }
    }

    public sealed record Problem(Formation Formation, double Informed, double Least);

    public sealed record Outcome(Problem Problem, double Learning, double Saved, int Degree)
    {
        public double GapClosed => (Problem.Informed - Saved) / (Problem.Informed - Problem.Least);
    }
}
