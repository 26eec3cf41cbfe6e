using Phalanx.App.Benchmarks.Problems;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Tests.Export;
using Phalanx.Simulation;

namespace Phalanx.Studies;

/// <summary>The table of docs/export.md: each bundled example, learned, exported, compiled by cc and run in closed loop.</summary>
internal static class ExportStudy
{
    /// <summary>An example that ends before it settles is tried again, for this many times as long.</summary>
    private const int Longer = 20;

    public static void Print()
    {
        Table.Head("Example", "Difference in double", "Settles in float", "Steady error in float", "Cost over that with every stage");
        foreach (string name in ExportTrial.ExampleNames)
        {
            Formation formation = ScenarioSource.FromExample(name).Load().Formation;
            if (!Row($"`{name}`", ScenarioSource.FromExample(name)))
            {
                double longer = Longer * formation.Duration;
                Row($"for {longer} s", ScenarioSource.FromExample(name).With([$"time.duration={longer}"]));
            }
        }
    }

    /// <summary>Each cell is the cost of the C over that of the saved controller with all of its stages.</summary>
    public static void PrintMachines()
    {
        static IEnumerable<string> Cells(Scenario scenario, Formation? formation)
        {
            if (formation is null)
            {
                return ["–", "–"];
            }

            DirectoryInfo folder = Directory.CreateTempSubdirectory("phalanx-");
            ExportTrial trial = new(scenario, folder.FullName, mostCompiled: 100, formation);
            RunResult saved = Simulator.Run(trial.Frozen);
            string Cell(RunResult run) => $"{run.Cost / saved.Cost:F2}{(run.Status == saved.Status ? "" : $" ({run.Status})")}";
            string[] cells = [Cell(trial.Fly(isFloat: false).Result), trial.SuitsFloat ? Cell(trial.Fly(isFloat: true).Result) : "refused"];
            folder.Delete(recursive: true);
            return cells;
        }

        Table.Head("Machine", "Double", "Float", "Double, 10 km away", "Float, 10 km away");
        foreach (string[] row in new Suites(new()).Of("machines").Where(problem => problem.Name.Split('/')[1] is "clean" or "noisy")
            .AsParallel().AsOrdered().Select(problem => (problem.Name, Scenario: problem.At(100).Load()))
            .Select(one => (string[])[$"`{one.Name}`", .. Cells(one.Scenario, one.Scenario.Formation),
                .. Cells(one.Scenario, Shifted.By(1e4, one.Scenario.Formation))]))
        {
            Table.Row(row);
        }
    }

    /// <summary>Returns whether it settled.</summary>
    private static bool Row(string title, ScenarioSource source)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("phalanx-");
        ExportTrial trial = new(source.Load(), folder.FullName, mostCompiled: 100);
        trial.Check(isFloat: false);
        trial.Check(isFloat: true);
        RunResult single = trial.Fly(isFloat: true).Result;
        double difference = trial.Fly(isFloat: false).Difference, ratio = trial.Reference.Cost / Simulator.Run(trial.Frozen).Cost;
        Table.Row(title, $"{difference:0e0}", Table.Settling(single), Table.Steady(single), $"{ratio:F3}");
        folder.Delete(recursive: true);
        return single.Status == RunStatus.Settled;
    }
}
