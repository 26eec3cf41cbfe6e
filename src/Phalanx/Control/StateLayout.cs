using System.Runtime.CompilerServices;
using Phalanx.Numerics;

namespace Phalanx.Control;

/// <summary>What is needed to compare two reports of a state: which entries are angles, which are measured, and the period.</summary>
internal sealed class StateLayout(AgentSetup setup)
{
    public int States { get; } = setup.States;

    public int Quads { get; } = Vec.QuadsFor(setup.States);

    public double Period { get; } = setup.Period;

    public Angles Angles { get; } = new(setup.States, setup.Angles);

    public Vec IsMeasured { get; } = Vec.Mask(setup.States, setup.MeasuredStates);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Quad Unwound(int q, Quad rate) => Angles.Unwound(q, rate, Period);

    /// <summary>How far a state moved between two reports beyond what a rate that changes evenly between theirs explains.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Quad Unexplained(int q, in Motion before, in Motion after, double steps)
    {
        Quad first = Unwound(q, before.Rate), last = Unwound(q, after.Rate);
        return Angles.Shortest(q, after.State - before.State - (Period / 2 * (((steps - 1) * first) + ((steps + 1) * last))));
    }
}
