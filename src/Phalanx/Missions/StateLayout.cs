using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Missions;

/// <summary>
/// Which states follow from a path of the positions. It is read off the form of the equations, by trying them at a few states.
/// </summary>
internal sealed class StateLayout
{
    private const int Trials = 4;
    private readonly Plant _plant;
    private readonly (double[] State, double[] Input)[] _trials;

    public StateLayout(Plant plant, IReadOnlyList<int> positions)
    {
        SeededRandom random = new(0, "state layout");
        double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => random.Uniform(0.2, 0.9))];
        _plant = plant;
        _trials = [.. Enumerable.Range(0, Trials).Select(_ => (Draw(plant.States), Draw(plant.Inputs)))];
        Positions = [.. positions];
        Velocities = [.. positions.Select(RateOf)];
        Heading = positions.Count < 2 ? -1 : Find(j => !positions.Contains(j) && TurnsTheVelocity(j));
        TurnRate = Heading < 0 ? -1 : RateOf(Heading);
        Speed = Heading < 0 ? -1 : Find(IsForwardSpeed);
    }

    public int[] Positions { get; }

    /// <summary>For each position, the state that is its rate. Here and below, -1 means that there is none.</summary>
    public int[] Velocities { get; }

    /// <summary>The angle by which the velocity in the first two positions turns, as that of a unicycle or a ship.</summary>
    public int Heading { get; }

    public int TurnRate { get; }

    /// <summary>The speed along the heading.</summary>
    public int Speed { get; }

    /// <summary>Adds to a state, if it is one.</summary>
    public static void Add(Span<double> state, int place, double value)
    {
        if (place >= 0)
        {
            state[place] += value;
        }
    }

    /// <summary>The states that are 0 at rest.</summary>
    public int[] Rates() => [.. Velocities.Append(TurnRate).Append(Speed).Where(j => j >= 0)];

    private static bool Agree(double one, double other) => Math.Abs(one - other) < 1e-9;

    private static double[] With(double[] state, int place, double value) => [.. state[..place], value, .. state[(place + 1)..]];

    private int Find(Func<int, bool> isIt) => Enumerable.Range(0, _plant.States).FirstOrDefault(isIt, -1);

    /// <summary>A current or a wind may add to a rate, so only changes are compared.</summary>
    private int RateOf(int row) => Find(j => j != row && _trials.All(trial =>
        Agree(Rate(With(trial.State, j, 1), trial.Input)[row] - Rate(trial.State, trial.Input)[row], 1 - trial.State[j])));

    /// <summary>A quarter turn on from any angle, the velocity changes with that angle as it did before, turned by a quarter.</summary>
    private bool TurnsTheVelocity(int j) => _trials.All(trial =>
    {
        double[][] rates =
            [.. Enumerable.Range(0, 3).Select(k => Rate(With(trial.State, j, trial.State[j] + (k * Math.PI / 2)), trial.Input))];
        double Change(int k, int axis) => rates[k + 1][Positions[axis]] - rates[k][Positions[axis]];
        return !Agree(Change(0, 0), 0) && Agree(Change(1, 0), -Change(0, 1)) && Agree(Change(1, 1), Change(0, 0));
    });

    private bool IsForwardSpeed(int j) => j != Heading && _trials.All(trial =>
    {
        double[] ahead = With(trial.State, Heading, 0);
        return Agree(Rate(With(ahead, j, 1), trial.Input)[Positions[0]] - Rate(ahead, trial.Input)[Positions[0]], 1 - ahead[j]);
    });

    private double[] Rate(double[] state, double[] input)
    {
        double[] rate = new double[state.Length], g = new double[state.Length * input.Length];
        _plant.Drift(0, state, rate);
        _plant.InputMatrix(0, state, g);
        Dense.AddProduct(rate, 1, g, input);
        return rate;
    }
}
