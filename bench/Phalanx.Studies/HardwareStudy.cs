using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Studies;

/// <summary>The paper's example with noisy or missing sensors, and with imperfect actuators.</summary>
internal static class HardwareStudy
{
    private const int Seeds = 10;

    public static void Print()
    {
        (string, string[])[] cases =
        [
            ("Ideal", []),
            ("Noise 0.001", ["noise.measurement=0.001"]),
            ("Noise 0.01", ["noise.measurement=0.01"]),
            ("Noise 0.05", ["noise.measurement=0.05"]),
            ("Noise 0.002 on positions, 0.2 on velocities", ["noise.measurement=[0.002,0.002,0.2,0.2]"]),
            ("Positions alone, noise 0.002",
                ["noise.measurement=0.002", "model.measured=['px','py']", "followers.nominal_drift=['vx','vy',0,0]"]),
            ("Lag 0.04 s, delay 0.02 s", ["actuator.lag=0.04", "actuator.delay=0.02"]),
            ("Rate limit 200 per second", ["actuator.rate_limit=200"]),
            ("Dead zone 1", ["actuator.dead_zone=1"]),
            ("Told half the gain", ["followers.nominal_input_matrix=[[0,0],[0,0],[0.5,0],[0,0.5]]"]),
            ("Told twice the gain", ["followers.nominal_input_matrix=[[0,0],[0,0],[2,0],[0,2]]"]),
        ];
        Table.Head($"Median (worst) of {Seeds} seeds", "Settles at (s)", "Steady error", "Cost", "Latency found (s)", "Gain found");
        foreach ((string name, string[] settings) in cases)
        {
            RunResult[] runs = [.. Enumerable.Range(0, Seeds).AsParallel().AsOrdered().Select(seed =>
                Simulator.Run(ScenarioSource.FromExample("paper").With([$"seed={seed}", .. settings]).Load().Formation))];
            var models = runs.SelectMany(run => run.Agents).Select(agent => agent.Model!).ToArray();
            Table.Row(
                name,
                Table.Spread(runs.Select(run => run.SettlingTime), time => $"{time:F2}"),
                Table.Spread(runs.Select(run => run.SteadyError), Table.Short),
                Table.Spread(runs.Select(run => (double?)run.Cost), Table.Short),
                Range(models.Select(model => model.Delay + model.Lag)),
                Range(models.SelectMany(model => model.InputGain!)));
        }
    }

    private static string Range(IEnumerable<double> values) =>
        string.Join(" to ", new[] { values.Min(), values.Max() }.Select(Table.Short).Distinct());
}
