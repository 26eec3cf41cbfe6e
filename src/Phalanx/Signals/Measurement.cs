using Phalanx.Numerics;

namespace Phalanx.Control;

/// <summary>What a follower measures and knows about itself at the start of a control period.</summary>
/// <param name="step">The number of the period, best on a clock that the whole team shares.</param>
/// <param name="state">The state x.</param>
/// <param name="inputMatrix">g(x), row by row.</param>
public readonly ref struct Measurement(long step, ReadOnlySpan<double> state, ReadOnlySpan<double> inputMatrix)
{
    /// <summary>The number of the period.</summary>
    public long Step { get; } = step;

    /// <summary>The state x.</summary>
    public ReadOnlySpan<double> State { get; } = state;

    /// <summary>g(x), row by row.</summary>
    public ReadOnlySpan<double> InputMatrix { get; } = inputMatrix;

    /// <summary>The follower's place h relative to the leader, one number per state; empty for zero.</summary>
    public ReadOnlySpan<double> Offset { get; init; }

    /// <summary>The mean of the input that really acted through the last period; empty if that was the last command.</summary>
    public ReadOnlySpan<double> AppliedInput { get; init; }

    /// <summary>d(x), row by row; empty if there are no disturbance channels.</summary>
    public ReadOnlySpan<double> DisturbanceMatrix { get; init; }

    /// <summary>The present weight of each of the setup's neighbours, with 0 for a link that is down; empty for the setup's own.</summary>
    public ReadOnlySpan<double> LinkWeights { get; init; }

    internal bool IsFinite(ReadOnlySpan<int> measured)
    {
        bool isFinite =
            Dense.IsFinite(InputMatrix) && Dense.IsFinite(Offset) && Dense.IsFinite(AppliedInput) && Dense.IsFinite(DisturbanceMatrix);
        foreach (int j in measured)
        {
            isFinite &= double.IsFinite(State[j]);
        }

        return isFinite;
    }

    internal static void RequireSizes(in Measurement measurement, AgentSetup setup)
    {
        int states = setup.States, inputs = setup.Inputs, g = states * inputs, d = states * setup.Disturbances;
        if (measurement.State.Length != states || measurement.InputMatrix.Length != g || measurement.DisturbanceMatrix.Length != d
            || (!measurement.Offset.IsEmpty && measurement.Offset.Length != states))
        {
            throw new ArgumentException(
                $"A measurement needs {states} states, an offset of as many or none, {g} entries of g and {d} of d.", nameof(measurement));
        }

        if (!measurement.AppliedInput.IsEmpty && measurement.AppliedInput.Length != inputs)
        {
            throw new ArgumentException($"An applied input needs {inputs} numbers.", nameof(measurement));
        }

        foreach (double weight in measurement.LinkWeights)
        {
            if (measurement.LinkWeights.Length != setup.Neighbors.Count || weight is not (>= 0 and < double.PositiveInfinity))
            {
                throw new ArgumentException(
                    $"Link weights must be {setup.Neighbors.Count} finite numbers, 0 or more.", nameof(measurement));
            }
        }
    }
}
