using Phalanx.Games;
using Phalanx.Numerics;
using Phalanx.Offline;

namespace Phalanx.Tests.Offline;

/// <summary>Records a pendulum, θ̈ = -Gravity·sin θ - Stiffness·θ - 0.3θ̇ + Strength·u, as a test rig would.</summary>
internal sealed record Rig : IVectorField
{
    public static readonly Lifting Linear = new(2);
    private double _held;

    public static Lifting WithSine { get; } = new(2, 1, (x, lifts) => lifts[0] = Math.Sin(x[0]));

    public double Gravity { get; init; }

    public double Stiffness { get; init; }

    public double Strength { get; init; } = 4;

    public double[] Start { get; init; } = [0, 0];

    public Func<double, double[], double> Input { get; init; } = (t, _) => Probe(t);

    public Func<double, double> Push { get; init; } = _ => 0;

    public InputHold Hold { get; init; }

    public double Noise { get; init; }

    public double Jitter { get; init; }

    public int Rows { get; init; } = 3000;

    public long Seed { get; init; }

    public static InputRange[] Limit(double limit) => [new(-limit, limit)];

    public static double Probe(double t) => Math.Sin(1.1 * t) + Math.Sin((3.7 * t) + 1) + Math.Sin((9.3 * t) + 2);

    public Track Record()
    {
        SeededRandom random = new(Seed, "rig");
        RungeKutta4 integrator = new(2);
        Track track = new(2, 1);
        double[] x = [.. Start];
        for (double t = 0, next; track.Count < Rows; t = next)
        {
            _held = Input(t, x);
            track.Add(t, track.Count + 2, [x[0] + (0.1 * Noise * random.Normal()), x[1] + (Noise * random.Normal()), _held]);
            next = t + (0.01 * (1 + (Jitter * random.Uniform(-1, 1))));
            integrator.Advance(this, t, next, 2, x);
        }

        return track;
    }

    public OfflineResult Learn(OfflineOptions options) => OfflineResult.Learn(new([Record()]), options);

    public void Evaluate(double time, ReadOnlySpan<double> state, Span<double> rate)
    {
        double input = Hold == InputHold.Held ? _held : Input(time, state.ToArray());
        rate[0] = state[1];
        rate[1] = (-Gravity * Math.Sin(state[0])) - (Stiffness * state[0]) - (0.3 * state[1]) + (Strength * input) + Push(time);
    }
}
