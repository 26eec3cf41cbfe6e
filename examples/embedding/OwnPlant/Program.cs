// Simulates a formation of your own plant class, with no scenario file.
using Phalanx.Graphs;
using Phalanx.Simulation;

RunResult result = Simulator.Run(new Formation
{
    Duration = 15,
    Step = 0.01,
    Leader = new(Initial: [0, 1], Drift: (time, state, rate) => rate[0] = state[1]),
    Followers = [.. Enumerable.Range(1, 3).Select(i => new Follower(new Cart(mass: i), [0, 0], [20]) { Offset = [-2 * i, 0] })],
    Graph = Graph.FromShape(GraphShape.Chain, pinning: [1, 0, 0]),
    Controller = new() { Cost = new() { Q = 10, R = 0.1 } },
});
Console.WriteLine($"{result.Status} at {result.SettlingTime} s, steady error {result.SteadyError:F4}");

internal sealed class Cart(double mass) : Plant(states: 2, inputs: 1)
{
    public override void Drift(double time, ReadOnlySpan<double> state, Span<double> drift) =>
        (drift[0], drift[1]) = (state[1], -0.4 * state[1] * Math.Abs(state[1]) / mass);

    public override void InputMatrix(double time, ReadOnlySpan<double> state, Span<double> matrix) => matrix[1] = 1 / mass;
}
