namespace Phalanx.Control;

/// <summary>A follower's word that its deadline is out of reach. Times count from its first step, as the deadline does.</summary>
/// <param name="DeclaredAt">When it said so.</param>
/// <param name="EarliestTime">The earliest time that it expects to keep, estimated on its model.</param>
public readonly record struct Lateness(double DeclaredAt, double EarliestTime);
