using Phalanx.Numerics;

namespace Phalanx.Signals;

/// <summary>What the Kalman filter makes of a follower's motion.</summary>
internal sealed class FilteredState(int states, int inputs)
{
    public Vec State { get; } = new(states);

    /// <summary>The state in the middle of the last step.</summary>
    public Vec MidState { get; } = new(states);

    /// <summary>f̂ there.</summary>
    public Vec ModelDrift { get; } = new(states);

    /// <summary>ẋ - gu over the last step, as well as it can now be known.</summary>
    public Vec Drift { get; } = new(states);

    /// <summary>The input that, added to the command, would explain the motion beyond the model.</summary>
    public double[] Disturbance { get; } = new double[inputs];

    /// <summary>The covariance, the innovations' variances and the gains; null without a filter.</summary>
    public KalmanGains? Gains { get; set; }
}
