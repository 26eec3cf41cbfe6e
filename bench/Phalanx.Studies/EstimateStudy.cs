using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Studies;

/// <summary>How well the followers estimate the paper's attack.</summary>
internal static class EstimateStudy
{
    private const int Seeds = 10;

    public static void Print()
    {
        Table.Head("Attack", "Its root mean square", $"That of the estimate's error, median (worst) of {Seeds} seeds");
        EstimateRow("The paper's", 1);
        EstimateRow("Ten times the paper's", 10);
    }

    private static void EstimateRow(string name, double size)
    {
        (double Signal, double Error)[] runs = [.. Enumerable.Range(0, Seeds).AsParallel().AsOrdered().Select(seed => Measure(size, seed))];
        Table.Row(name, Table.Short(runs[0].Signal), Table.Spread(runs.Select(run => (double?)run.Error), Table.Short));
    }

    /// <summary>The root mean squares of the attack and of the estimate's error, from half a second after the onset.</summary>
    private static (double Signal, double Error) Measure(double size, int seed)
    {
        double error = 0, signal = 0, count = 0;
        Simulator.Run(PaperExample.Create(attackSize: size) with { Seed = seed }, now =>
        {
            foreach (FollowerSnapshot follower in now.Time < 8.5 ? [] : now.Followers)
            {
                for (int l = 0; l < follower.Command.Length; l++, count++)
                {
                    error += Math.Pow(follower.Attack[l] - follower.Controller!.AttackEstimate[l], 2);
                    signal += Math.Pow(follower.Attack[l], 2);
                }
            }
        });
        return (Math.Sqrt(signal / count), Math.Sqrt(error / count));
    }
}
