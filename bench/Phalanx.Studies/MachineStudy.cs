namespace Phalanx.Studies;

/// <summary>The defaults on published machines, beside the Riccati gain of each one's true linearisation.</summary>
internal static class MachineStudy
{
    private const int Seeds = 5;

    public static void Print() => Print("machines", "clean", "noisy", "weak", "strong", "late");

    public static void PrintWithNominalDrift() => Print("machines", "right", "wrong", "noisy+wrong");

    /// <summary>Each cell has the runs that hold and their median cost ratio.</summary>
    public static void Print(string folder, params string[] conditions)
    {
        Machine[] machines = Machine.In(Path.Combine(AppContext.BaseDirectory, folder));
        Table.Head(["Machine", .. conditions]);
        List<Machine.Trial[][]> rows = [];
        foreach (Machine machine in machines)
        {
            rows.Add([.. Enumerable.Range(0, Seeds * conditions.Length).AsParallel().AsOrdered()
                .Select(run => machine.Run(conditions[run / Seeds], run % Seeds)).Chunk(Seeds)]);
            Table.Row([machine.Name, .. rows[^1].Select(cell => Cell($"{cell.Count(trial => trial.Holds)}", Ratio(cell)))]);
        }

        Machine.Trial[][][] columns = [.. conditions.Select((_, k) => rows.Select(row => row[k]).ToArray())];
        Table.Row(["All", .. columns.Select(cells => Cell(
            $"{cells.Sum(cell => cell.Count(trial => trial.Holds))} of {Seeds * cells.Length}",
            Table.Quantile(cells.Select(Ratio).Select(ratio => double.IsNaN(ratio) ? double.PositiveInfinity : ratio), 0.5)))]);
        Table.Row(["Runs with an alarm", .. columns.Select(cells => $"{cells.Sum(cell => cell.Count(trial => trial.HasAlarm))}")]);
    }

    private static double Ratio(Machine.Trial[] trials) =>
        Table.Quantile(trials.Where(trial => trial.Holds).Select(trial => trial.CostRatio), 0.5);

    private static string Cell(string holding, double ratio) => double.IsFinite(ratio) ? $"{holding}, {ratio:F2}" : holding;
}
