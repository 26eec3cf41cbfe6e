using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Signals;

/// <summary>What it takes to keep a follower in its slot at one step.</summary>
internal sealed class Holding(int states, int inputs)
{
    /// <summary>The operating point, as it is estimated.</summary>
    public Trim Trim { get; } = new(states, inputs);

    /// <summary>The trim's input before it is brought into its range.</summary>
    public double[] Demand { get; } = new double[inputs];

    /// <summary>Finds the input that comes nearest a rate at the slot, as the cost sees it.</summary>
    public InputProjection Projection { get; } = new(states, inputs);

    /// <summary>The holding input in use: the trim's if the follower compensates, and else a fixed one.</summary>
    public double[] Input { get; } = new double[inputs];

    /// <summary>That input as it acts on the state.</summary>
    public Vec Push { get; } = new(states);
}
