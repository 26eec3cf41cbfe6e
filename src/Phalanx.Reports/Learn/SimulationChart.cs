using Phalanx.Offline;
using Phalanx.Reports.Pages;

namespace Phalanx.Reports.Learn;

/// <summary>One state as it was logged and as it was simulated, along the time of the first machine.</summary>
internal static class SimulationChart
{
    public static Chart Of(HeldOutSimulation simulation, int state, string name)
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

        return new Chart($"Simulation of {name}", "Time since the first row (s)", name)
            .Line("Logged", [.. times], [.. logged], Color.Grey)
            .Line("Simulated", [.. times], [.. simulated], Color.Series(0));
    }
}
