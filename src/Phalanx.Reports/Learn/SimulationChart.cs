using Phalanx.Offline;
using Phalanx.Reports.Pages;

namespace Phalanx.Reports.Learn;

/// <summary>One state as it was logged and as it was simulated, along the time of the first machine. Standstills are shaded.</summary>
internal static class SimulationChart
{
    private const int MostShades = 200;

    public static Chart Of(HeldOutSimulation simulation, Standstill[] standstills, int state, string name)
    {
        List<double> times = [], logged = [], simulated = [];
        foreach ((Track track, int row, double[] values, bool isStart) in simulation.FirstPoints)
        {
            // A point that is not a number breaks the simulated line where it starts again.
            foreach (double value in isStart ? [double.NaN, values[state]] : new[] { values[state] })
            {
                times.Add(track.Time(row));
                logged.Add(track.State(row)[state]);
                simulated.Add(value);
            }
        }

        Chart chart = new Chart($"Simulation of {name}", "Time since the first row (s)", name)
            .Line("Logged", [.. times], [.. logged], Color.Grey)
            .Line("Simulated", [.. times], [.. simulated], Color.Series(0));
        Window[] spells =
            [.. standstills.SelectMany(one => one.Spells).Where(spell => spell.Track == simulation.Points.FirstOrDefault().Track)];
        foreach ((int k, Window spell) in spells.Where(spell => spell.Track.Time(spell.First) <= times[^1]).Take(MostShades).Index())
        {
            chart.Shade(spell.Track.Time(spell.First), spell.Track.Time(spell.Last), k == 0 ? "left out" : null);
        }

        return chart;
    }
}
