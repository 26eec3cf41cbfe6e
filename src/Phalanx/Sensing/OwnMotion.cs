using Phalanx.Numerics;

namespace Phalanx.Sensing;

/// <summary>
/// What a follower has measured of itself. Rates are means over the step that has just ended, and belong to that step's midpoint.
/// Angles are unwrapped, so that every state is continuous.
/// </summary>
internal sealed class OwnMotion(int states, int inputs, double period, IReadOnlyList<int> angles)
{
    private readonly int[] _angles = [.. angles];

    public int States => states;

    public int Inputs => inputs;

    public double Period => period;

    /// <summary>The step of the last good measurement; -1 before the first.</summary>
    public long Step { get; private set; } = -1;

    public double Time => Clock.TimeOf(Step, period);

    public double MidTime => Time - (period / 2);

    /// <summary>Whether the last measurement could be used.</summary>
    public bool IsCurrent { get; private set; }

    /// <summary>Whether the state was measured at both ends of the last step.</summary>
    public bool HasRate { get; private set; }

    public double[] State { get; } = new double[states];

    public double[] MidState { get; } = new double[states];

    /// <summary>The measured ẋ.</summary>
    public double[] Rate { get; } = new double[states];

    /// <summary>The command that was held through the last step.</summary>
    public double[] Command { get; } = new double[inputs];

    /// <summary>The mean input that acted through it, which is another if the actuator is late.</summary>
    public double[] Input { get; } = new double[inputs];

    /// <summary>g, as the controller is told it.</summary>
    public double[] InputMatrix { get; } = new double[states * inputs];

    public double[] MidInputMatrix { get; } = new double[states * inputs];

    public bool IsFollowedBy(long step) => Step >= 0 && step == Step + 1;

    public void Update(long step, ReadOnlySpan<double> state, ReadOnlySpan<double> g, ReadOnlySpan<double> command, ReadOnlySpan<double> input)
    {
        Span<double> next = stackalloc double[states];
        state.CopyTo(next);
        foreach (int j in Step < 0 ? [] : _angles)
        {
            next[j] = State[j] + Angle.Wrap(state[j] - State[j]);
        }

        HasRate = IsFollowedBy(step);
        double perTime = HasRate ? 1 / period : 0;
        for (int j = 0; j < states; j++)
        {
            MidState[j] = (State[j] + next[j]) / 2;
            Rate[j] = (next[j] - State[j]) * perTime;
            State[j] = next[j];
        }

        Dense.Blend(MidInputMatrix, InputMatrix, g, 0.5);
        g.CopyTo(InputMatrix);
        command.CopyTo(Command);
        input.CopyTo(Input);
        Step = step;
        IsCurrent = true;
    }

    /// <summary>Notes a measurement that could not be used.</summary>
    public void Miss() => IsCurrent = HasRate = false;

    /// <summary>The last input as it acted on the state, g·diag(gain)·u.</summary>
    public void Push(ReadOnlySpan<double> gain, Span<double> push)
    {
        Span<double> acting = stackalloc double[inputs];
        for (int l = 0; l < inputs; l++)
        {
            acting[l] = HasRate ? gain[l] * Input[l] : 0;
        }

        push.Clear();
        Dense.AddProduct(push, 1, MidInputMatrix, acting);
    }
}
