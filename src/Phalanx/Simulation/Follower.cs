using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>Writes a follower's offset h(t), one number per state, into a span that arrives filled with zeros.</summary>
public delegate void OffsetPath(double time, Span<double> offset);

/// <summary>Writes what the user knows of g, right or wrong, row by row, into a span that arrives filled with zeros.</summary>
public delegate void KnownInputMatrix(double time, ReadOnlySpan<double> state, Span<double> matrix);

/// <summary>One simulated follower.</summary>
/// <param name="Plant">Its true dynamics.</param>
/// <param name="Initial">Its state at t = 0.</param>
/// <param name="InputLimit">The limit ū of each input; it may be empty if <see cref="InputRange"/> is given.</param>
public sealed record Follower(Plant Plant, double[] Initial, double[] InputLimit)
{
    /// <summary>The range of each input; it takes the place of <see cref="InputLimit"/>.</summary>
    public IReadOnlyList<InputRange>? InputRange { get; init; }

    /// <summary>The most that each command may change in a unit of time. The controller is told, and keeps it. Null for no limit.</summary>
    public IReadOnlyList<double>? InputRate { get; init; }

    /// <summary>What its controller is told of the drift, right or wrong; null for nothing.</summary>
    public KnownDrift? NominalDrift { get; init; }

    /// <summary>The g that its controller is told; null for the true one.</summary>
    public KnownInputMatrix? NominalInputMatrix { get; init; }

    /// <summary>Its fixed place relative to the leader, one number per state; null for zero.</summary>
    public double[]? Offset { get; init; }

    /// <summary>A place that moves; it takes the place of <see cref="Offset"/>.</summary>
    public OffsetPath? MovingOffset { get; init; }

    /// <summary>Multiplies its initial formation error x - x₀ - h.</summary>
    public double InitialScale { get; init; } = 1;

    /// <summary>A gain of its own, which takes the place of <see cref="ControllerOptions.Gain"/>.</summary>
    public double[][]? Gain { get; init; }

    /// <summary>A cost of its own, which takes the place of <see cref="ControllerOptions.Cost"/>.</summary>
    public CostOptions? Cost { get; init; }

    /// <summary>Takes the place of <see cref="Formation.Actuator"/>.</summary>
    public Actuator? Actuator { get; init; }

    /// <summary>Takes the place of <see cref="Formation.Sensor"/>.</summary>
    public Sensor? Sensor { get; init; }

    /// <summary>Takes the place of <see cref="Formation.MeasurementNoise"/>.</summary>
    public double[]? MeasurementNoise { get; init; }

    /// <summary>Takes the place of <see cref="Formation.ProcessNoise"/>.</summary>
    public double[]? ProcessNoise { get; init; }

    /// <summary>Its <see cref="AgentSetup.Headway"/>, which needs <see cref="Formation.Velocities"/>.</summary>
    public double Headway { get; init; }

    /// <summary>A saved controller to run, frozen, instead of a fresh one.</summary>
    public SavedController? Saved { get; init; }

    /// <summary>A law for this follower alone, among teammates that keep the formation's.</summary>
    internal Func<AgentSetup, IControlLaw>? Law { get; init; }

    /// <summary>The range of each input, however it was given.</summary>
    internal InputRange[] Ranges => [.. InputRange ?? InputLimit.Select(limit => new InputRange(-limit, limit))];

    internal void ToldInputMatrix(double time, ReadOnlySpan<double> state, Span<double> matrix)
    {
        Dense.Clear(matrix);
        if (NominalInputMatrix is not null)
        {
            NominalInputMatrix(time, state, matrix);
        }
        else
        {
            Plant.InputMatrix(time, state, matrix);
        }
    }

    internal void OffsetAt(double time, Span<double> offset)
    {
        offset.Clear();
        if (MovingOffset is not null)
        {
            MovingOffset(time, offset);
        }
        else
        {
            Offset?.CopyTo(offset);
        }
    }
}
