using Phalanx.Numerics;

namespace Phalanx.Models;

/// <summary>The operating point as it stands at one step: the slot, g there, and the input that holds a machine in it.</summary>
internal sealed class Trim(int states, int inputs)
{
    public double Time { get; set; }

    /// <summary>The state at which χ would be 0. A state that is left out of the design is in its slot wherever it is.</summary>
    public Vec Slot { get; } = new(states);

    /// <summary>g·diag(gain) at the slot.</summary>
    public Vec InputMatrix { get; } = new(states * inputs);

    /// <summary>The input that keeps pace with the neighbours, against the drift and whatever else pushes.</summary>
    public double[] HoldingInput { get; } = new double[inputs];

    public void CopyFrom(Trim other)
    {
        Time = other.Time;
        Slot.Set(other.Slot);
        InputMatrix.Set(other.InputMatrix);
        other.HoldingInput.CopyTo(HoldingInput, 0);
    }
}
