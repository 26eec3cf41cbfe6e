using System.Runtime.CompilerServices;
using Phalanx.Control;
using Phalanx.Numerics;

namespace Phalanx.Stages.Network;

/// <summary>What is needed to compare two reports of a state: which entries are angles, which are measured, and the period.</summary>
internal sealed class StateLayout(AgentSetup setup)
{
    public int States { get; } = setup.States;

    public double Period { get; } = setup.Period;

    public Angles Angles { get; } = new(setup.States, setup.Angles);

    public bool[] IsMeasured { get; } = [.. Enumerable.Range(0, setup.States).Select(setup.MeasuredStates.Contains)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Unwound(int j, double rate) => Angles.Unwound(j, rate, Period);

    /// <summary>How far a state moved between two reports beyond what a rate that changes evenly between theirs explains.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Unexplained(int j, in Motion before, in Motion after, double steps)
    {
        double first = Unwound(j, before.Rate(j)), last = Unwound(j, after.Rate(j));
        return Angles.Shortest(j, after.State[j] - before.State[j] - (Period / 2 * (((steps - 1) * first) + ((steps + 1) * last))));
    }
}
