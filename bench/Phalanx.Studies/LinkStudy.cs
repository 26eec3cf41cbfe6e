using Phalanx.Control;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Studies;

/// <summary>The relay on long lines, and the screen against liars.</summary>
internal static class LinkStudy
{
    private const int LineSeeds = 3;
    private const double InPlaceFrom = 6;

    public static void PrintLines()
    {
        Table.Head("Carts", "Links", "Position error", "With 30% of messages lost", "Without the relay");
        foreach (int count in new[] { 20, 50 })
        {
            foreach (string wiring in LongLine.Wirings)
            {
                string Worst(params Attack[] attacks) => Table.Short(Enumerable.Range(0, LineSeeds).Max(seed =>
                    Simulator.Run(LongLine.Create(count, wiring, seed) with { Attacks = attacks }).PositionError ?? double.NaN));
                RunResult plain = Simulator.Run(LongLine.Create(count, wiring).With(options => options with { Relay = false }));
                string verdict = plain.IsOutOfPlace ? "out of place" : plain.Status.ToString().ToLowerInvariant();
                string without = $"{Table.Short(plain.PositionError ?? double.NaN)}, {verdict}";
                Table.Row($"{count}", wiring, Worst(), Worst(new DropoutAttack(0.3)), without);
            }
        }
    }

    public static void PrintLiars()
    {
        Table.Head("Lie", "Farthest from a slot", "Liars named, of 12", "Farthest, if told from the start", "Honest ones named");
        foreach (string lie in Dozen.Lies(0).Keys)
        {
            (int[] Named, double Farthest)[] Runs(double start) => [.. Enumerable.Range(1, Dozen.Count).Select(liar =>
            {
                Formation formation = Dozen.Create() with { Attacks = Dozen.Lies(start, liar)[lie] };
                (RunResult result, double farthest) = Dozen.Run(formation, InPlaceFrom);
                return (Accusation.Among(result.Agents).Select(one => one.Sender - liar).ToArray(), farthest);
            })];
            (int[] Named, double Farthest)[] later = Runs(8), atOnce = Runs(0);
            Table.Row(
                lie,
                Table.Short(later.Max(run => run.Farthest)),
                $"{later.Count(run => run.Named.Contains(0))}",
                Table.Short(atOnce.Max(run => run.Farthest)),
                $"{later.Concat(atOnce).Sum(run => run.Named.Count(apart => apart != 0))}");
        }
    }
}
