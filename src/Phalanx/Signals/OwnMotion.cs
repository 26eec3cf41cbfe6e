using Phalanx.Numerics;

namespace Phalanx.Signals;

/// <summary>
/// What a follower has measured of itself. Rates are means over the step that has just ended, and belong to that step's midpoint.
/// Angles are unwrapped, so that every state is continuous.
/// </summary>
internal sealed class OwnMotion(int states, int inputs, double period, IReadOnlyList<int> angles)
{
    private readonly Angles _angles = new(states, angles);

    public int States => states;

    public double Period => period;

    /// <summary>The step of the last good measurement; -1 before the first.</summary>
    public long Step { get; private set; } = -1;

    public double Time => Clock.TimeOf(Step, period);

    public double MidTime => MidTimeOf(Step);

    /// <summary>Whether the last measurement could be used.</summary>
    public bool IsCurrent { get; private set; }

    /// <summary>Whether the state was measured at both ends of the last step.</summary>
    public bool HasRate { get; private set; }

    public Vec State { get; } = new(states);

    /// <summary>For each state, false if its sensor gave nothing that could be used, so that the filter's estimate stands in.</summary>
    public bool[] IsRead { get; } = [.. Enumerable.Repeat(true, states)];

    public bool AreAllRead => !IsRead.AsSpan().Contains(false);

    public Vec MidState { get; } = new(states);

    /// <summary>The measured ẋ.</summary>
    public Vec Rate { get; } = new(states);

    /// <summary>The command that was held through the last step.</summary>
    public double[] Command { get; } = new double[inputs];

    /// <summary>The mean input that acted through it, which is another if the actuator is late.</summary>
    public double[] Input { get; } = new double[inputs];

    /// <summary>g, as the controller is told it, row by row.</summary>
    public Vec InputMatrix { get; } = new(states * inputs);

    /// <summary>The same by columns.</summary>
    public Columns G { get; } = new(states, inputs);

    /// <summary>g in the middle of the last step.</summary>
    public Columns MidG { get; } = new(states, inputs);

    /// <summary>The middle of the period that ends at a step.</summary>
    public double MidTimeOf(long step) => Clock.TimeOf(step, period) - (period / 2);

    public bool IsFollowedBy(long step) => Step >= 0 && step == Step + 1;

    /// <summary>Takes in g as it is now, and what was commanded and what acted since the last measurement.</summary>
    public void TakeInput(ReadOnlySpan<double> g, ReadOnlySpan<double> command, ReadOnlySpan<double> input)
    {
        MidG.CopyFrom(G);
        G.Set(g, inputs);
        MidG.Approach(G, 0.5);
        InputMatrix.Set(g);
        for (int l = 0; l < command.Length; l++)
        {
            Command[l] = command[l];
            Input[l] = input[l];
        }
    }

    /// <summary>Takes in the state, after the input.</summary>
    public void TakeState(long step, ReadOnlySpan<double> state, bool hasRate)
    {
        HasRate = hasRate;
        double perTime = HasRate ? 1 / period : 0;
        for (int j = 0; j < states; j++)
        {
            double last = State[j], next = Step < 0 ? state[j] : _angles.Nearest(j, state[j], last);
            MidState[j] = (last + next) * 0.5;
            Rate[j] = (next - last) * perTime;
            State[j] = next;
        }

        Step = step;
        IsCurrent = true;
    }

    /// <summary>Takes in a whole step, with g in its middle.</summary>
    public void TakeStep(long step, ReadOnlySpan<double> from, ReadOnlySpan<double> to, ReadOnlySpan<double> g, ReadOnlySpan<double> input)
    {
        MidG.Set(g, inputs);
        input.CopyTo(Input);
        State.Set(from);
        TakeState(step, to, hasRate: true);
    }

    /// <summary>Notes a measurement that could not be used.</summary>
    public void Miss() => IsCurrent = HasRate = false;

    /// <summary>Writes the last input as it acted on the state, g·diag(gain)·u.</summary>
    public void Push(Vec push, ReadOnlySpan<double> gain) => MidG.Multiply(push, gain, Input);
}
