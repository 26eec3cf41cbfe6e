using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Signals;

/// <summary>
/// The estimator's result: what a follower knows of itself at one step. After a measurement that could not be used it stays as it was,
/// and <see cref="OwnMotion.IsCurrent"/> says so. Without a model, what needs one is zero.
/// </summary>
internal sealed class Belief(AgentSetup setup)
{
    /// <summary>The step of the last measurement, usable or not; -1 before the first.</summary>
    public long Step { get; set; } = -1;

    /// <summary>The readings, less wild ones. A model is fitted to these, since an estimate made with it is no evidence for it.</summary>
    public OwnMotion Measured { get; } = new(setup.States, setup.Inputs, setup.Period, setup.Angles);

    /// <summary>The state that the follower acts on: the filtered one, or the measured one.</summary>
    public Vec State { get; } = new(setup.States);

    /// <summary>That state less the follower's offset, with its rates.</summary>
    public RelativeMotion Relative { get; } = new(setup.States);

    /// <summary>G = κ·g·diag(gain), where the machine is.</summary>
    public double[] G { get; } = new double[setup.States * setup.Inputs];

    /// <summary>d, row by row.</summary>
    public Vec DisturbanceMatrix { get; } = new(setup.States * setup.Disturbances);

    /// <summary>BT⁻¹Bᵀ/(4γ²) with B = [d g]: how the follower's own adversary can move it.</summary>
    public Vec Exposure { get; } = new(setup.States * setup.States);

    /// <summary>The command that was given at the last step.</summary>
    public Command LastCommand { get; } = new(setup.States, setup.Inputs);

    public FilteredState Filtered { get; } = new(setup.States, setup.Inputs);

    public Residual Residual { get; } = new(setup.States);

    /// <summary>The sensors' white noise.</summary>
    public NoiseEstimate Noise { get; } = new(setup.States);

    /// <summary>The commands that are still on their way to the machine.</summary>
    public ActuatorModel Actuator { get; } = new(setup.Inputs, setup.Period);

    /// <summary>Whether more than one reading in a row has been wild, so that the last steps may not show how the machine moved.</summary>
    public bool IsDoubted { get; set; }

    public Stride Stride { get; set; } = Stride.EveryStep;

    /// <summary>Whether a sensor is known to read false.</summary>
    public bool HasSensorFault { get; set; }
}
