using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Studies;

/// <summary>How well the followers estimate the paper's attack.</summary>
internal static class EstimateStudy
{
    public static void Print()
    {
        Table.Head("Attack", "Its root mean square", "That of the estimate's error");
        EstimateRow("The paper's", 1);
        EstimateRow("Ten times the paper's", 10);
    }

    private static void EstimateRow(string name, double size)
    {
        double error = 0, signal = 0, count = 0;
        Simulator.Run(PaperExample.Create(attackSize: size), now =>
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
        Table.Row(name, Table.Short(Math.Sqrt(signal / count)), Table.Short(Math.Sqrt(error / count)));
    }
}
