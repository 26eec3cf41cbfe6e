using System.Runtime.CompilerServices;
using Phalanx.Numerics;

namespace Phalanx.Control;

/// <summary>What is needed to compare two reports of a state: which entries are angles, which are measured, and the period.</summary>
internal sealed class StateLayout(AgentSetup setup)
{
    public int States { get; } = setup.States;

    public double Period { get; } = setup.Period;

    public bool[] IsAngle { get; } = [.. Enumerable.Range(0, setup.States).Select(setup.Angles.Contains)];

    public bool[] IsMeasured { get; } = [.. Enumerable.Range(0, setup.States).Select(j => setup.Measured?.Contains(j) ?? true)];

    /// <summary>A difference in a state, taken the short way round if it is an angle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Shortest(int state, double difference) => IsAngle[state] ? Angle.Wrap(difference) : difference;

    /// <summary>A sender whose angle wraps reports a whole turn as its rate; this is the rate without it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Unwound(int state, double rate) => IsAngle[state] ? Angle.Wrap(rate * Period) / Period : rate;

    /// <summary>How far a state moved between two reports beyond what a rate that changes evenly between theirs explains.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Unexplained(int state, in Motion before, in Motion after, long steps)
    {
        double first = Unwound(state, before.Rate[state]), last = Unwound(state, after.Rate[state]);
        return Shortest(state, after.State[state] - before.State[state] - (Period / 2 * (((steps - 1) * first) + ((steps + 1) * last))));
    }
}
