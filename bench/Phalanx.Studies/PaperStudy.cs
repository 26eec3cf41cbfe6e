using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Studies;

/// <summary>The paper's example with saved controllers, from afar, and learned from a weak gain.</summary>
internal static class PaperStudy
{
    public static void Print()
    {
        Formation weak = PaperExample.Create(controller: PaperExample.WeakStart);
        Formation learning = PaperExample.Create();
        (string, Formation)[] runs =
        [
            ("`irl`, its saved controllers", learning.FrozenAt(Simulator.Run(learning))),
            ("`irl`, `initial_scale` 10", PaperExample.Create(10)),
            ("Weak gain, `learning.gain = 0`", weak.With(options => options with { Learning = new() { Gain = 0 } })),
            ("Weak gain, learning", weak),
            ("Weak gain, its saved controllers", weak.FrozenAt(Simulator.Run(weak))),
        ];
        Table.Head("Run", "Settles at", "Steady error", "Cost");
        foreach ((string name, Formation formation) in runs)
        {
            RunResult result = Simulator.Run(formation);
            Table.Row(name, Table.Settling(result), Table.Steady(result), $"{result.Cost:N0}");
        }
    }
}
