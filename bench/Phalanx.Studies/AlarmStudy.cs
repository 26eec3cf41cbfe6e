using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Studies;

/// <summary>The detector's two errors: attacks too small to notice, and alarms without an attack.</summary>
internal static class AlarmStudy
{
    private const int AttackSeeds = 5, QuietSeeds = 20;
    private const double Start = 8, Patience = 0.5;

    public static void Print()
    {
        Table.Head("Noise", "Smallest step noticed");
        foreach (double noise in new[] { 0, 0.001, 0.01, 0.05 })
        {
            double smallest = Enumerable.Range(0, 24).Select(k => 0.01 * Math.Pow(2, k / 2.0))
                .FirstOrDefault(size => Enumerable.Range(0, AttackSeeds).All(seed => IsNoticed(size, noise, seed)), double.NaN);
            Table.Row($"{noise}", Table.Short(smallest));
        }

        Machine[] machines = Machine.In(Path.Combine(AppContext.BaseDirectory, "machines"));
        Table.Head("Machines", "Runs with a false alarm");
        foreach (string condition in new[] { "clean", "noisy" })
        {
            string[] alarmed = [.. machines.SelectMany(machine => Enumerable.Range(0, QuietSeeds).Select(seed => (machine, seed)))
                .AsParallel().AsOrdered().Where(run => run.machine.RunAlone(condition, run.seed).Alarms > 0)
                .Select(run => run.machine.Name)];
            Table.Row(condition, $"{alarmed.Length} of {QuietSeeds * machines.Length} {string.Join(", ", alarmed.Distinct())}");
        }
    }

    private static bool IsNoticed(double size, double noise, int seed) => Simulator.Run(PaperExample.Create() with
    {
        Duration = Start + Patience,
        Seed = seed,
        MeasurementNoise = [noise, noise, noise, noise],
        Attacks = [new ActuatorAttack((_, _, _, _, signal) => signal[0] = size) { Start = Start }],
    }).Agents.All(agent => agent.AlarmTime >= Start);
}
