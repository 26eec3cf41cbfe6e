namespace Phalanx.Offline;

/// <summary>One row of a recording.</summary>
/// <param name="Time">When the state was measured.</param>
/// <param name="State">The state x.</param>
/// <param name="Input">The input u at that time.</param>
public readonly record struct Sample(double Time, double[] State, double[] Input);
