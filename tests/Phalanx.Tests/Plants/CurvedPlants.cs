using Phalanx.Games;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Tests.Plants;

/// <summary>Textbook plants, started where a linear gain is far from the best. The `least` study checks each least cost.</summary>
internal static class CurvedPlants
{
    public static Dictionary<string, (Formation Formation, double LeastCost)> All { get; } = new()
    {
        ["cubic"] = (Alone(x => [x[0] - Math.Pow(x[0], 3)], [1], [4], 50), 3.603),
        ["duffing"] = (Alone(x => [x[1], x[0] - Math.Pow(x[0], 3) - (0.2 * x[1])], [0, 1], [2.5, 0], 20), 14.46),
        ["pendulum"] = (Alone(x => [x[1], (9.81 * Math.Sin(x[0])) - (0.1 * x[1])], [0, 1], [2.6, 0], 15, Weight.Diagonal([10, 1])), 158.8),
        ["surge"] = (Alone(x => [-x[1] - (1.5 * x[0] * x[0]) - (0.5 * Math.Pow(x[0], 3)), x[0]], [0, -1], [2, 1], 20), 2.781),
        ["van-der-pol"] = (Alone(x => [x[1], -x[0] + (2 * (1 - (x[0] * x[0])) * x[1])], [0, 1], [2.5, 2], 20), 23.11),
    };

    public static Formation Alone(Func<double[], double[]> drift, double[] g, double[] initial, double limit, Weight? q = null) => new()
    {
        Duration = 15,
        Step = 0.01,
        SettlingRadius = 0.05,
        Followers = [new(new FunctionPlant(g.Length, 1, drift, _ => g), initial, [limit])],
        Controller = new() { Cost = new CostOptions { Q = q ?? 1 } },
    };
}
