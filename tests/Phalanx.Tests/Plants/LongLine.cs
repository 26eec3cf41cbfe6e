using Phalanx.Graphs;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Tests.Plants;

/// <summary>Carts with drag, 8 m apart, behind a leader whose speed swings. Only the first hears it.</summary>
internal static class LongLine
{
    public static readonly string[] Wirings = ["two-way", "one-way", "one-way ring"];

    public static Formation Create(int count, string wiring, int seed = 0)
    {
        SeededRandom random = new(seed, "long line");
        int[] Heard(int id) => wiring switch
        {
            "two-way" when id < count => [id - 1, id + 1],
            "one-way ring" when id == 1 => [0, count],
            _ => [id - 1],
        };

        return new()
        {
            Duration = 60,
            Step = 0.02,
            Seed = seed,
            Positions = [0],
            Leader = new([0, 10], (t, x, rate) =>
            {
                rate[0] = x[1];
                rate[1] = 0.5 * Math.Sin(0.5 * t);
            }),
            Followers = [.. Enumerable.Range(1, count).Select(id =>
                new Follower(new Cart(), [(-8 * id) + random.Normal(), 10 + (0.3 * random.Normal())], [5]) { Offset = [-8 * id, 0] })],
            Graph = new(Enumerable.Range(1, count).Select(id => Heard(id).Select(from => new Link(from)))),
        };
    }

    private sealed class Cart() : Plant(2, 1, 0)
    {
        public override void Drift(double time, ReadOnlySpan<double> state, Span<double> drift)
        {
            drift[0] = state[1];
            drift[1] = -0.01 * state[1] * Math.Abs(state[1]);
        }

        public override void InputMatrix(double time, ReadOnlySpan<double> state, Span<double> matrix) => matrix[1] = 1;
    }
}
