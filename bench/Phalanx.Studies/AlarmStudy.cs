using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Studies;

/// <summary>The smallest attack that the detector notices, at each noise.</summary>
internal static class AlarmStudy
{
    private const int AttackSeeds = 5;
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
    }

    private static bool IsNoticed(double size, double noise, int seed) => Simulator.Run(PaperExample.Create() with
    {
        Duration = Start + Patience,
        Seed = seed,
        MeasurementNoise = [noise, noise, noise, noise],
        Attacks = [new ActuatorAttack((_, _, _, _, signal) => signal[0] = size) { Start = Start }],
    }).Agents.All(agent => agent.AlarmTime >= Start);
}
