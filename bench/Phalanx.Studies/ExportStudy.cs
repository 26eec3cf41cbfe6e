using Phalanx.Files.Scenarios;
using Phalanx.Files.Tests.Export;
using Phalanx.Simulation;

namespace Phalanx.Studies;

/// <summary>The table of docs/export.md: each bundled example, learned, exported, compiled by cc and run in closed loop.</summary>
internal static class ExportStudy
{
    public static void Print()
    {
        Table.Head("Example", "Largest difference in double", "Settles, in C#", "In float", "Steady error, in C#", "In float");
        foreach (string name in Examples.Names)
        {
            DirectoryInfo folder = Directory.CreateTempSubdirectory("phalanx-");
            ExportTrial trial = new(ScenarioSource.FromExample(name).Load(), folder.FullName, mostCompiled: 100);
            trial.Check(isFloat: false);
            trial.Check(isFloat: true);
            RunResult both = trial.Reference, single = trial.Fly(isFloat: true).Result;
            string difference = $"{trial.Fly(isFloat: false).Difference:0e0}";
            Table.Row($"`{name}`", difference, Table.Settling(both), Table.Settling(single), Table.Steady(both), Table.Steady(single));
            folder.Delete(recursive: true);
        }
    }
}
